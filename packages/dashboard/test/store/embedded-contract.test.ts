import { openEmbeddedStore } from '../../src/store/embedded/index.ts';
import { storeContract } from './contract/index.ts';
import { scratchFolder } from './folder.ts';

storeContract(() => openEmbeddedStore(scratchFolder()));
