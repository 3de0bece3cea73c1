/* What the examples would get from vmlinux.h and libbpf's headers. */
#pragma once
#include "fixture.h"

enum { XDP_DROP = 1, XDP_PASS = 2, TC_ACT_OK = 0, TC_ACT_SHOT = 2, BPF_ANY = 0 };

struct __sk_buff {
	u32 len, pkt_type, mark, queue_mapping, protocol, vlan_present, vlan_tci, vlan_proto, priority;
	u32 ingress_ifindex, ifindex, tc_index, cb[5], hash, tc_classid, data, data_end;
};
struct ethhdr { u8 h_dest[6], h_source[6]; u16 h_proto; };
struct iphdr { u8 ihl : 4, version : 4, tos; u16 tot_len, id, frag_off; u8 ttl, protocol; u16 check; u32 saddr, daddr; };
struct udphdr { u16 source, dest, len, check; };
struct pt_regs { u64 others[14], di; };
struct task_struct { int pid; char comm[16]; struct task_struct *last_wakee; } __core;
struct file { unsigned int f_flags; } __core;
struct bpf_spin_lock { u32 val; };
struct bpf_dynptr { u64 __opaque[2]; };
struct bpf_iter_num { u64 __opaque[1]; };
struct bpf_list_head { u64 __opaque[2]; };
struct bpf_list_node { u64 __opaque[3]; };

#define PT_REGS_PARM1(regs) ((regs)->di)
#define __contains(type, member) __tag("contains:" #type ":" #member)
#define barrier_var(x) asm volatile("" : "+r"(x))
#define bpf_core_field_exists(field) __builtin_preserve_field_info(field, 2)
#define bpf_obj_new(type) ((type *)bpf_obj_new_impl(__builtin_btf_type_id(*(type *)0, 0), NULL))
#define bpf_obj_drop(object) bpf_obj_drop_impl(object, NULL)

HELPER(9, long, bpf_skb_store_bytes, void *skb, u32 offset, const void *from, u32 len, u64 flags);
HELPER(14, u64, bpf_get_current_pid_tgid, void);
HELPER(16, long, bpf_get_current_comm, void *buffer, u32 size);
HELPER(25, long, bpf_perf_event_output, void *ctx, void *map, u64 flags, void *data, u64 size);
HELPER(35, u64, bpf_get_current_task, void);
HELPER(39, long, bpf_skb_pull_data, void *skb, u32 len);
HELPER(93, long, bpf_spin_lock, struct bpf_spin_lock *lock);
HELPER(94, long, bpf_spin_unlock, struct bpf_spin_lock *lock);
HELPER(112, long, bpf_probe_read_user, void *to, u32 size, const void *from);
HELPER(113, long, bpf_probe_read_kernel, void *to, u32 size, const void *from);
HELPER(130, long, bpf_ringbuf_output, void *ringbuf, void *data, u64 size, u64 flags);
HELPER(131, void *, bpf_ringbuf_reserve, void *ringbuf, u64 size, u64 flags);
HELPER(132, void, bpf_ringbuf_submit, void *data, u64 flags);
HELPER(133, void, bpf_ringbuf_discard, void *data, u64 flags);
HELPER(148, long, bpf_copy_from_user, void *to, u32 size, const void *from);
HELPER(158, struct task_struct *, bpf_get_current_task_btf, void);
HELPER(165, long, bpf_snprintf, char *out, u32 size, const char *format, u64 *data, u32 data_size);
HELPER(197, long, bpf_dynptr_from_mem, void *data, u32 size, u64 flags, struct bpf_dynptr *ptr);
HELPER(201, long, bpf_dynptr_read, void *to, u32 len, const struct bpf_dynptr *from, u32 offset, u64 flags);

extern struct task_struct *bpf_task_acquire(struct task_struct *task) __ksym;
extern void bpf_task_release(struct task_struct *task) __ksym;
extern int bpf_iter_num_new(struct bpf_iter_num *it, int start, int end) __ksym;
extern int *bpf_iter_num_next(struct bpf_iter_num *it) __ksym;
extern void bpf_iter_num_destroy(struct bpf_iter_num *it) __ksym;
extern void *bpf_obj_new_impl(u64 type, void *meta) __ksym;
extern void bpf_obj_drop_impl(void *object, void *meta) __ksym;

#ifndef OWN_LICENSE
LICENSE("GPL");
#endif
