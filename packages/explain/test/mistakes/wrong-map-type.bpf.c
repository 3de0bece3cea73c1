#include "bpf.h"

struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
	__uint(max_entries, 4096);
} events SEC(".maps");

SEC("tracepoint/sched/sched_process_exec")
int report(void *ctx)
{
	u64 now = bpf_ktime_get_ns();

	bpf_perf_event_output(ctx, &events, 0, &now, sizeof(now));
	return 0;
}
