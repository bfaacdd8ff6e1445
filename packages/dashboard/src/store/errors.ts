import { Conflict, Unavailable } from '@tracefault/core';

/** The store could not do what was asked. Nothing of a failed write is kept, so it can be repeated. */
export class StoreFailed extends Unavailable.extend('store.failed', {
  message: (c: { problem: string }) => c.problem,
}) {}

/** The data folder cannot be made or written to. */
export class FolderUnwritable extends Unavailable.extend('store.folder_unwritable', {
  message: (c: { dir: string; reason: string }) =>
    `cannot write to the data folder ${c.dir} (${c.reason}); fix that, or choose another with --data`,
}) {}

/** Another process is serving from the data folder. */
export class FolderInUse extends Unavailable.extend('store.folder_in_use', {
  message: (c: { dir: string }) =>
    `another tracefault serve is using the data folder ${c.dir}; stop it, or choose another folder with --data`,
}) {}

/** A later version of tracefault has migrated the database. */
export class NewerDatabase extends Unavailable.extend('store.newer_database', {
  message: (c: { location: string; found: number; known: number }) =>
    `${c.location} was written by a newer tracefault (schema ${c.found}; this one knows ${c.known}) and is left untouched; upgrade tracefault, or choose another folder with --data`,
}) {}

/** The database file is damaged, or is something else. */
export class CorruptDatabase extends Unavailable.extend('store.corrupt_database', {
  message: (c: { location: string }) =>
    `${c.location} is corrupt or not a tracefault database; restore it from a backup, or move it away to start empty`,
}) {}

/** What was to be erased can no longer be found, but its bytes are still on the disk. */
export class NotYetErased extends Conflict.extend('store.not_yet_erased', {
  message: (c: { location: string; reason: string }) =>
    `the rows are deleted, but may still be in the file ${c.location}, since ${c.reason}; mend that, and then restart or erase anything`,
}) {}
