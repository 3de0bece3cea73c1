#include "bpf.h"

struct task_struct___old {
	long state;
} __core;

long last_state;

SEC("tp_btf/sched_wakeup")
int on_wakeup(u64 *ctx)
{
	struct task_struct___old *task = (void *)ctx[0];

	last_state = task->state;
	return 0;
}
