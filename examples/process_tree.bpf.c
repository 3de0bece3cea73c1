/* Reports the ancestors of each new program, through CO-RE. Try -G 'depth = 4' and -G 'depth = 20'. */
#include "fixture.h"

HELPER(131, void *, bpf_ringbuf_reserve, void *ring, u64 size, u64 flags);
HELPER(132, void, bpf_ringbuf_submit, void *record, u64 flags);

struct task_struct {
	int tgid;
	struct task_struct *real_parent;
} __core;

struct ancestry {
	int pids[16];
};

struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
	__uint(max_entries, 4096);
} events SEC(".maps");

/* The loader sets it, so the verifier knows its value. */
const volatile u32 depth = 8;

SEC("tp_btf/sched_process_exec")
int report_ancestors(u64 *args)
{
	struct task_struct *task = (struct task_struct *)args[0];
	struct ancestry *event = bpf_ringbuf_reserve(&events, sizeof(*event), 0);

	if (!event)
		return 0;
	for (u32 i = 0; i < depth; i++) {
		((volatile int *)event->pids)[i] = task->tgid;
		task = task->real_parent;
	}
	bpf_ringbuf_submit(event, 0);
	return 0;
}

LICENSE("GPL");
