#include "bpf.h"

struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
	__uint(max_entries, 4096);
} events SEC(".maps");

SEC("tracepoint/sched/sched_process_exec")
int report(void *ctx)
{
	char *name = bpf_ringbuf_reserve(&events, 16, 0);

	if (!name)
		return 0;
	if (bpf_get_current_comm(name, 16)) {
		bpf_ringbuf_discard(name, 0);
		return 0;
	}
	bpf_ringbuf_submit(name, 0);
	return 0;
}
