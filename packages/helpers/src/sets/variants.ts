import { input, output } from '../arguments/buffers.js';
import { anySocket, anything, context, orNull } from '../arguments/values.js';
import { configured } from '../conditions.js';
import { type Offers, variant, when } from './offers.js';

// The variants that more than one family of programs has.

export const cookieOfSocket = variant('bpf_get_socket_cookie', { takes: [orNull(anySocket)] });

export const classOfCurrentTask = when(
  configured('CGROUP_NET_CLASSID'),
  variant('bpf_get_cgroup_classid', { takes: [] }),
);

export const optionsOfContext: Offers = [
  variant('bpf_setsockopt', { takes: [context, anything, anything, input] }),
  variant('bpf_getsockopt', { takes: [context, anything, anything, output] }),
];
