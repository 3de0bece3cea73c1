import { type ContextField, defineStructOps } from '@drybpf/verifier';
import { TRUSTED_OBJECT } from './parameters.js';
import { checkWrite, extentOf } from './writable-fields.js';

interface Writable {
  /** `tcp_sock` starts with an `inet_connection_sock`, and that with a `sock`, so their offsets agree. */
  readonly struct: string;
  readonly field: string;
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

/** The operations are declared on `struct sock`, but only a TCP socket has congestion control. */
function promote(field: ContextField | undefined): ContextField | undefined {
  if (field?.type !== TRUSTED_OBJECT || !field.pointee) return field;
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
      const fields = WRITABLE.filter(({ recent }) => !recent || kernel.behaviours.writesMoreOfTcpSock).map(
        (writable) => ({ ...writable, extent: extentOf(kernel.vmlinux, writable.struct, writable.field) }),
      );
      checkWrite({ tcp_sock: fields }, ...access);
    },
  }),
});
