/** The ids to start PostgreSQL under; none, to start it as ourselves. */
export interface Account {
  uid?: number;
  gid?: number;
}

/** `nobody`, which is in the user database of every distribution. initdb insists on an account that is. */
const NOBODY = 65534;

/** PostgreSQL refuses to run as root. */
export function serverAccount(): Account {
  return process.geteuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
}
