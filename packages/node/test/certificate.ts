import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../../../e2e/support/processes.ts';

/** Writes `key.pem` and `cert.pem`, self-signed for 127.0.0.1, into a folder. */
export async function makeCertificate(dir: string) {
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem';
  await run('openssl', `${request} -subj /CN=test -addext subjectAltName=IP:127.0.0.1`.split(' '), { cwd: dir });
  const [key, cert] = ['key.pem', 'cert.pem'].map((name) => readFileSync(join(dir, name)));
  return { key, cert };
}
