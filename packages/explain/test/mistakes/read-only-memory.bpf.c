#include "bpf.h"

const volatile char name[16];

SEC("tracepoint/sched/sched_process_exec")
int on_exec(void *ctx)
{
	bpf_get_current_comm((void *)name, sizeof(name));
	return 0;
}
