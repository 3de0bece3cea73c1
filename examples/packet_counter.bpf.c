/* Counts IPv4 packets by protocol. The kernel accepts it. */
#include "fixture.h"

#define XDP_PASS 2
#define PROTOCOL_OFFSET 23 /* 14 bytes of Ethernet header, then 9 of IPv4 */

struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__uint(max_entries, 256);
	__type(key, u32);
	__type(value, u64);
} packets SEC(".maps");

SEC("xdp")
int count_packets(struct xdp_md *ctx)
{
	u8 *data = (u8 *)(long)ctx->data;
	u8 *end = (u8 *)(long)ctx->data_end;

	if (data + PROTOCOL_OFFSET + 1 > end || data[12] != 0x08 || data[13] != 0x00)
		return XDP_PASS;

	u32 protocol = data[PROTOCOL_OFFSET];
	u64 *count = bpf_map_lookup_elem(&packets, &protocol);

	if (count)
		*count += 1;
	return XDP_PASS;
}

LICENSE("GPL");
