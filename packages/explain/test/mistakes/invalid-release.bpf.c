#include "bpf.h"

int last_pid;

SEC("tp_btf/task_newtask")
int on_fork(u64 *ctx)
{
	struct task_struct *task = (void *)ctx[0];

	last_pid = task->pid;
	bpf_task_release(task);
	return 0;
}
