/* Uses the result of a lookup without testing it for NULL. The kernel rejects it. */
#include "fixture.h"

#define XDP_PASS 2

struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(max_entries, 64);
	__type(key, u32);
	__type(value, u64);
} packets SEC(".maps");

SEC("xdp")
int count_by_interface(struct xdp_md *ctx)
{
	u32 interface = ctx->ingress_ifindex;
	u64 *count = bpf_map_lookup_elem(&packets, &interface);

	*count += 1;
	return XDP_PASS;
}

LICENSE("GPL");
