import { defineKfuncs } from '@drybpf/verifier';

/** The kernel's own algorithms. It offers them to every struct_ops type, not only to `tcp_congestion_ops`. */
export const congestionControlSets = [
  // net/ipv4/bpf_tcp_ca.c
  defineKfuncs({
    programTypes: ['struct_ops'],
    kfuncs: {
      tcp_reno_ssthresh: {},
      tcp_reno_cong_avoid: {},
      tcp_reno_undo_cwnd: {},
      tcp_slow_start: {},
      tcp_cong_avoid_ai: {},
    },
  }),

  // net/ipv4/tcp_cubic.c
  defineKfuncs({
    programTypes: ['struct_ops'],
    kfuncs: {
      cubictcp_init: {},
      cubictcp_recalc_ssthresh: {},
      cubictcp_cong_avoid: {},
      cubictcp_state: {},
      cubictcp_cwnd_event: {},
      cubictcp_acked: {},
    },
  }),

  // net/ipv4/tcp_dctcp.c
  defineKfuncs({
    programTypes: ['struct_ops'],
    kfuncs: {
      dctcp_init: {},
      dctcp_update_alpha: {},
      dctcp_cwnd_event: {},
      dctcp_ssthresh: {},
      dctcp_cwnd_undo: {},
      dctcp_state: {},
    },
  }),

  // net/ipv4/tcp_bbr.c
  defineKfuncs({
    programTypes: ['struct_ops'],
    kfuncs: {
      bbr_init: {},
      bbr_main: {},
      bbr_sndbuf_expand: {},
      bbr_undo_cwnd: {},
      bbr_cwnd_event: {},
      bbr_ssthresh: {},
      bbr_min_tso_segs: {},
      bbr_set_state: {},
    },
  }),
];
