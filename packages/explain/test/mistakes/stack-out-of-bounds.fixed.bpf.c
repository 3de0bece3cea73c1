#include "bpf.h"

struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(max_entries, 1024);
	__type(key, u32);
	__type(value, u64);
} counts SEC(".maps");

SEC("tracepoint/syscalls/sys_enter_openat")
int start_counting(void *ctx)
{
	u64 zero = 0;
	u32 pid = bpf_get_current_pid_tgid() >> 32;

	bpf_map_update_elem(&counts, &pid, &zero, BPF_ANY);
	return 0;
}
