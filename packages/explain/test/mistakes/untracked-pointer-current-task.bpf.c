#include "bpf.h"

int last_pid;

SEC("kprobe/vfs_read")
int on_read(void *ctx)
{
	struct task_struct *task = (void *)bpf_get_current_task();

	last_pid = task->pid;
	return 0;
}
