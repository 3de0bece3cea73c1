#include "bpf.h"

struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(max_entries, 1024);
	__type(key, u64);
	__type(value, u64);
} started SEC(".maps");

int last_pid;

SEC("tp_btf/sched_process_exit")
int on_exit(u64 *ctx)
{
	struct task_struct *task = (void *)ctx[0];
	u64 key = (u64)task;

	bpf_map_delete_elem(&started, &key);
	last_pid = task->pid;
	return 0;
}
