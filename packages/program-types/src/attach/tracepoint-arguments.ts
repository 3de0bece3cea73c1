import type { ArgumentFacts } from '@drybpf/verifier';

interface Doubts {
  /** The arguments, by index, that may be NULL, and those that may be an error number. */
  readonly nullable?: readonly number[];
  readonly errors?: readonly number[];
}

/** The tracepoints whose pointers the kernel has reviewed (`raw_tp_null_args`). */
const REVIEWED: Readonly<Record<string, Doubts>> = {
  afs_flock_ev: { nullable: [1] },
  afs_make_fs_call1: { nullable: [1] },
  afs_make_fs_call2: { nullable: [1] },
  afs_make_fs_call: { nullable: [1] },
  afs_make_fs_calli: { nullable: [1] },
  afs_protocol_error: { nullable: [0] },
  bpf_testmod_test_read: {},
  break_lease_block: { nullable: [1] },
  break_lease_noblock: { nullable: [1] },
  break_lease_unblock: { nullable: [1] },
  cachefiles_io_error: { nullable: [0] },
  cachefiles_lookup: { nullable: [0], errors: [2] },
  cachefiles_mark_active: { nullable: [0] },
  cachefiles_mark_failed: { nullable: [0] },
  cachefiles_mark_inactive: { nullable: [0] },
  cachefiles_ondemand_close: { nullable: [0] },
  cachefiles_ondemand_copen: { nullable: [0] },
  cachefiles_ondemand_cread: { nullable: [0] },
  cachefiles_ondemand_fd_release: { nullable: [0] },
  cachefiles_ondemand_fd_write: { nullable: [0] },
  cachefiles_ondemand_open: { nullable: [0] },
  cachefiles_ondemand_read: { nullable: [0] },
  cachefiles_prep_read: { nullable: [0] },
  cachefiles_rename: { nullable: [0] },
  cachefiles_unlink: { nullable: [0] },
  cachefiles_vfs_error: { nullable: [0] },
  device_pm_callback_start: { nullable: [1] },
  ext4_mballoc_discard: { nullable: [1] },
  ext4_mballoc_free: { nullable: [1] },
  fcntl_setlk: { nullable: [1] },
  fib_table_lookup: { nullable: [2] },
  flock_lock_inode: { nullable: [1] },
  folio_wait_writeback: { nullable: [1] },
  generic_delete_lease: { nullable: [1] },
  host1x_cdma_push_gather: { nullable: [4] },
  kfree_skb: { nullable: [3] },
  locks_remove_posix: { nullable: [1] },
  mm_collapse_huge_page_isolate: { nullable: [0] },
  mm_khugepaged_collapse_file: { nullable: [1] },
  mm_khugepaged_scan_file: { nullable: [1] },
  mm_khugepaged_scan_pmd: { nullable: [1] },
  mm_page_alloc: { nullable: [0] },
  mm_page_alloc_zone_locked: { nullable: [0] },
  mm_page_pcpu_drain: { nullable: [0] },
  mr_integ_alloc: { errors: [3] },
  netfs_failure: { nullable: [1] },
  posix_lock_inode: { nullable: [1] },
  qdisc_dequeue: { nullable: [3] },
  rxrpc_recvdata: { nullable: [0] },
  rxrpc_resend: { nullable: [1] },
  sched_pi_setprio: { nullable: [1] },
  sched_process_wait: { nullable: [0] },
  sched_stick_numa: { nullable: [2] },
  sched_swap_numa: { nullable: [2] },
  signal_deliver: { errors: [1] },
  signal_generate: { errors: [1] },
  tcp_send_reset: { nullable: [0, 1] },
  tegra_dma_tx_status: { nullable: [2] },
  time_out_leases: { nullable: [1] },
  tmigr_update_events: { nullable: [0] },
  writeback_dirty_folio: { nullable: [1] },
  xprt_get_cong: { nullable: [1] },
  xprt_put_cong: { nullable: [1] },
  xprt_release_cong: { nullable: [1] },
  xprt_reserve_cong: { nullable: [1] },
  xs_stream_read_data: { nullable: [0] },
};

export function tracepointArgument(tracepoint: string, inModule: boolean, index: number): ArgumentFacts {
  // Any pointer from a module that nobody has reviewed may be NULL.
  if (!Object.hasOwn(REVIEWED, tracepoint)) return { nullable: inModule };
  const { nullable, errors } = REVIEWED[tracepoint];
  return { nullable: nullable?.includes(index), mayBeError: errors?.includes(index) };
}
