// A certificate authority of a test's own.
import {join} from 'node:path';

import {run} from './programs.mjs';

export class Authority {
  #issued = 0;

  constructor(folder, name = 'ca') {
    Object.assign(this, {folder, name});
    ({cert: this.file, key: this.key} = this.#make(name, []));
  }

  // `altName` is such as IP:127.0.0.1 or URI:gridlevel://operator/a.
  issue(altName) {
    return this.#make(`${this.name}-${++this.#issued}`,
        ['-CA', this.file, '-CAkey', this.key, '-addext', `subjectAltName=${altName}`, '-addext', 'basicConstraints=CA:FALSE']);
  }

  #make(name, args) {
    const [cert, key] = ['pem', 'key'].map((ending) => join(this.folder, `${name}.${ending}`));
    run('openssl', ['req', '-x509', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-days', '2',
      '-subj', `/CN=${name}`, '-keyout', key, '-out', cert, ...args]);
    return {cert, key};
  }
}
