#include "bpf.h"

SEC("tp_btf/task_newtask")
int on_fork(u64 *ctx)
{
	struct task_struct *task = (void *)ctx[0];
	struct task_struct *held = bpf_task_acquire(task);

	if (held)
		bpf_task_release(held);
	return 0;
}
