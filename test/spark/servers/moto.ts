import { join } from 'node:path';
import { pythonWith } from '../install';
import { startServer } from './server';

/** Dummy keys, and nothing that could lead the SDK to a real account or to a metadata service. */
export const AWS_ENV = {
  AWS_ACCESS_KEY_ID: 'testing',
  AWS_SECRET_ACCESS_KEY: 'testing',
  AWS_REGION: 'us-east-1',
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_CONFIG_FILE: '/dev/null',
  AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
};

/** An imitation of S3. */
export function startMoto(cwd) {
  const python = pythonWith('moto[server]==5.2.7');
  return startServer(join(python, '../moto_server'), ['-H', '127.0.0.1', '-p', '0'], {
    cwd,
    ready: /Running on (http:\/\/127\.0\.0\.1:\d+)/,
    env: { ...process.env, ...AWS_ENV },
  });
}
