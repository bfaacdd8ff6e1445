// The program of the SDK's thread. The build turns it into a string, so that it survives an app's own bundler.
import { summarize } from '@tracefault/core';
import { safely, settings } from '@tracefault/core/internal';
import { useClock } from '@tracefault/otel/internal';
import { readRunningCode } from '@tracefault/sourcemaps/internal/node';
import { Delivery } from '../delivery/delivery.ts';
import { type Command, type Link, type LiveSettings, type News, SLOT, type ThreadSetup } from '../protocol/messages.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { snapshotsHeader } from '../spool/format.ts';
import { Journal } from '../spool/journal.ts';
import { AppThread } from '../watchdog/app-thread.ts';
import { WatchdogReports } from '../watchdog/reports.ts';
import { startWatchdog } from '../watchdog/watchdog.ts';
import { realClock } from './real-clock.ts';

/** Takes the commands of the app's thread until its port closes. */
export function run(setup: ThreadSetup, link: Link): void {
  const { port, slots, isLocal } = link;
  const progress = { commands: 0, received: 0, ended: [] as number[] };
  let lastStatus = '';
  let isStatusDue = false;
  if (isLocal) useClock({ ...realClock, start: (fn, ...rest) => realClock.start(() => safely(fn), ...rest) });

  const post = (news: News): void => {
    port.postMessage(news);
    Atomics.add(slots, SLOT.news, 1);
    Atomics.notify(slots, SLOT.news);
  };
  const postStatus = (): void => {
    isStatusDue = false;
    const status = { ...delivery.takeStatus(), ...progress, hasFatalInReserve: reports.hasReserved };
    progress.ended = [];
    // The app's thread is not woken for nothing.
    const text = JSON.stringify(status);
    if (text !== lastStatus) post({ status });
    lastStatus = text;
  };
  const onChange = (): void => {
    if (!isStatusDue) void Promise.resolve().then(postStatus);
    isStatusDue = true;
  };
  const apply = ({ redact, proxies }: LiveSettings): void => {
    delivery.proxies = proxies;
    // In the app's own thread, the settings are shared already.
    if (!isLocal) settings.redact = redact;
  };

  const app = new AppThread(link, !!setup.watch?.canInterrupt);
  const delivery: Delivery = new Delivery(setup, {
    onChange,
    tell: (problem, kind) => post({ problem, kind }),
    readRunningCode: (path) =>
      isLocal ? readRunningCode(path, setup.source.root) : app.askNow('readRunningCode', path),
  });
  const journal = delivery.folder && new Journal(delivery.folder, snapshotsHeader(setup.resource, setup.source));
  const reports: WatchdogReports = new WatchdogReports(delivery, journal, apply, onChange);
  const watchdog = setup.watch && !isLocal ? startWatchdog(app, slots, setup.watch, reports) : undefined;

  function take(command: Command, end: () => void): void {
    switch (command.type) {
      case 'settings':
        apply(command.settings);
        return delivery.start();
      case 'errors': {
        const snapshots = command.lines.map((line) => JSON.parse(line) as Snapshot);
        for (const [spanId, id] of command.events) delivery.trackSpan(spanId, id);
        for (const { count } of snapshots) progress.received += count;
        delivery.addErrors(snapshots, command.serial);
        Atomics.sub(slots, SLOT.lineBytes, command.bytes);
        return;
      }
      case 'file':
        progress.received += command.file.count;
        Atomics.sub(slots, SLOT.fileBytes, command.file.bytes);
        delivery.addFile(command.path, command.file);
        return onChange();
      case 'items':
        Atomics.sub(slots, SLOT.items, command.items.length);
        delivery.addItems(command.signal, command.items, command.dropped);
        return onChange();
      case 'flush':
        return delivery.flush(command.deadline, command.patience, end);
      case 'leave':
        watchdog?.stop();
        reports.close();
        if (command.stops) delivery.stop();
        delivery.leave();
        return end();
      case 'wake':
        return watchdog?.wake();
    }
  }

  port.on('message', (command: Command) => {
    const number = ++progress.commands;
    const end = (): void => {
      progress.ended.push(number);
      onChange();
    };
    try {
      take(command, end);
    } catch (error) {
      // This may be the app's own thread, which must not crash for us.
      post({ problem: `errors may not be sent, because of a fault in the SDK: ${summarize(error)}`, kind: 'internal' });
      end();
    }
  });
  if (isLocal) for (const each of [port, link.questions]) each.unref();
}
