import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const password = 's3cret/@#';

/** Debian's PostgreSQL as a private cluster on loopback. It will not run as root, so root runs it as nobody. */
export async function startPostgres() {
  const newest = Math.max(...readdirSync('/usr/lib/postgresql').map(Number));
  const folder = mkdtempSync(join(tmpdir(), 'drivespec-postgres-'));
  const user = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};
  if (user.uid) chownSync(folder, user.uid, user.gid);
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');

  const run = (program, ...args) =>
    execFileSync(`/usr/lib/postgresql/${newest}/bin/${program}`, args, {
      ...user,
      cwd: folder,
      encoding: 'utf8',
      stdio: 'pipe',
      env: { PATH: process.env.PATH, PGHOST: '127.0.0.1', PGPORT: `${port}`, PGUSER: 'line', PGPASSWORD: password },
    });
  writeFileSync(join(folder, 'password'), password);
  run('initdb', '-D', 'data', '-U', 'line', '-A', 'scram-sha-256', '--pwfile=password', '-E', 'UTF8', '--no-sync');
  const options = `-p ${port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c fsync=off`;
  let [running, databases] = [false, 0];
  let tls = false;
  const selfSign = (name) => {
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost';
    const files = ['-keyout', `${name}.key`, '-out', `${name}.crt`];
    execFileSync('openssl', [...request.split(' '), ...files], { ...user, cwd: folder, stdio: 'pipe' });
    return join(folder, `${name}.crt`);
  };
  const cluster = {
    start() {
      if (!running) run('pg_ctl', 'start', '-D', 'data', '-w', '-l', 'log', '-o', `${options} -c ssl=${tls}`);
      running = true;
    },
    /** As in a crash. */
    stop() {
      if (running) run('pg_ctl', 'stop', '-D', 'data', '-w', '-m', 'immediate');
      running = false;
    },
    /** Has the server offer TLS, or with `required` demand it, with a self-signed certificate for localhost. */
    useTls(mode: 'off' | 'offered' | 'required') {
      cluster.stop();
      const type = mode === 'required' ? 'hostssl' : 'host';
      writeFileSync(join(folder, 'data/pg_hba.conf'), `${type} all all 127.0.0.1/32 scram-sha-256\n`);
      tls = mode !== 'off';
      cluster.start();
    },
    certificate: selfSign('data/server'),
    otherCertificate: selfSign('other'),
    /** Whether psql itself can connect. */
    psqlConnects(url, env) {
      const options = { env: { PATH: process.env.PATH, HOME: folder, ...env } };
      return spawnSync(`/usr/lib/postgresql/${newest}/bin/psql`, ['-Xw', url, '-c', 'SELECT 1'], options).status === 0;
    },
    newDatabase(...options) {
      const name = `records${++databases}`;
      run('createdb', name, ...options);
      return {
        url: `postgres://line:${encodeURIComponent(password)}@127.0.0.1:${port}/${name}`,
        bareUrl: `postgres://line@127.0.0.1:${port}/${name}`,
        sql: (text) => run('psql', '-XAt', '-d', name, '-c', text).trim(),
        load(dump) {
          writeFileSync(join(folder, `${name}.sql`), dump);
          run('psql', '-X', '-v', 'ON_ERROR_STOP=1', '-d', name, '-f', `${name}.sql`);
        },
        /** Gives the function that puts the database back as it is now. */
        backUp() {
          run('pg_dump', '-Fc', '-f', `${name}.dump`, name);
          return () => run('pg_restore', '--clean', '--single-transaction', '-d', name, `${name}.dump`);
        },
      };
    },
    remove() {
      cluster.stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  cluster.start();
  return cluster;
}
