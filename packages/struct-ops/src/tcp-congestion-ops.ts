import { type Btf, isComposite } from '@drybpf/btf';
import {
  type ContextField,
  defineStructOps,
  type Register,
  RegType,
  type Reporter,
  TypeFlag,
} from '@drybpf/verifier';

interface Writable {
  /** `tcp_sock` starts with an `inet_connection_sock`, and that with a `sock`, so their offsets agree. */
  readonly struct: string;
  readonly field: string;
  /** A store may start anywhere inside it, and not only at its first byte. */
  readonly anywhere?: boolean;
  /** It is writable only with `writesMoreOfTcpSock`. */
  readonly recent?: boolean;
}

const WRITABLE: readonly Writable[] = [
  { struct: 'inet_connection_sock', field: 'icsk_ca_priv', anywhere: true },
  { struct: 'inet_connection_sock', field: 'icsk_ack.pending' },
  { struct: 'sock', field: 'sk_pacing_rate' },
  { struct: 'sock', field: 'sk_pacing_status' },
  { struct: 'tcp_sock', field: 'snd_cwnd' },
  { struct: 'tcp_sock', field: 'snd_cwnd_cnt' },
  { struct: 'tcp_sock', field: 'snd_cwnd_stamp', recent: true },
  { struct: 'tcp_sock', field: 'snd_ssthresh' },
  { struct: 'tcp_sock', field: 'ecn_flags' },
  { struct: 'tcp_sock', field: 'app_limited', recent: true },
];

/** Where a field starts and ends. That depends on the kernel's configuration, so BTF must tell. */
function extentOf(btf: Btf, { struct, field }: Writable): [start: number, end: number] | undefined {
  let id = btf.find(struct, 'struct')?.id ?? 0;
  let start = 0;
  for (const step of field.split('.')) {
    const type = btf.skipModifiers(id);
    const member = isComposite(type) ? type.members.find(({ name }) => name === step) : undefined;
    if (!member) return undefined;
    id = member.type;
    start += member.bitOffset / 8;
  }
  return [start, start + (btf.sizeOf(id) ?? 0)];
}

function checkWrite(
  fields: readonly Writable[],
  object: Register,
  off: number,
  size: number,
  reporter: Reporter,
): void {
  const { btf, id } = object.pointee;
  const operands = { struct: btf.type(id).name, off, size };
  if (operands.struct !== 'tcp_sock') {
    reporter.reject('object-not-writable', 'EACCES', 'only read is supported', operands);
  }
  for (const writable of fields) {
    const extent = extentOf(btf, writable);
    if (!extent) continue;
    const [start, limit] = extent;
    if (writable.anywhere ? off < start || off >= limit : off !== start) continue;
    if (off + size <= limit) return;
    const message = `write access at off ${off} with size ${size} beyond the member of tcp_sock ended at ${limit}`;
    reporter.reject('object-write-past-field', 'EACCES', message, {
      ...operands,
      field: writable.field,
      limit,
    });
  }
  const expected = fields.map(({ field }) => field).join(', ');
  const message = `no write support to tcp_sock at off ${off}`;
  reporter.reject('object-field-not-writable', 'EACCES', message, { ...operands, expected });
}

/** The operations are declared on `struct sock`, but only a TCP socket has congestion control. */
function promote(field: ContextField | undefined): ContextField | undefined {
  if (field?.type !== (RegType.object | TypeFlag.trusted) || !field.pointee) return field;
  const { btf, id } = field.pointee;
  const tcpSock = btf.type(id).name === 'sock' ? btf.find('tcp_sock', 'struct') : undefined;
  return tcpSock ? { ...field, pointee: { btf, id: tcpSock.id } } : field;
}

export const tcpCongestionOps = defineStructOps({
  name: 'tcp_congestion_ops',
  unsupportedMembers: ['get_info'],
  rules: (defaults, { kernel }) => ({
    context: (access, reporter) => promote(defaults.context(access, reporter)),
    helpers: 'tcp_congestion_ops',
    writeObject(...access): void {
      checkWrite(
        WRITABLE.filter(({ recent }) => !recent || kernel.behaviours.writesMoreOfTcpSock),
        ...access,
      );
    },
  }),
});
