#include "bpf.h"

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(max_entries, 4);
	__type(key, u64);
	__type(value, u64);
} totals SEC(".maps");

SEC("socket")
int pass(void *ctx)
{
	return 0;
}
