#include "fixture.h"

LICENSE("GPL");
HELPER(6, long, bpf_trace_printk, const char *format, u32 size, ...);

enum { XDP_DROP = 1, XDP_PASS };

struct frame {
	u8 destination[6], source[6];
	u16 type;
	u8 ip[12], from[4], to[4];
};

struct rule {
	u64 hits;
};

struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(max_entries, 64);
	__type(key, u8[4]);
	__type(value, struct rule);
} blocked SEC(".maps");

const volatile bool verbose;
u32 passed;

SEC("xdp")
int firewall(struct xdp_md *ctx)
{
	static const char message[] = "dropped %pI4";
	struct frame *frame = (void *)(long)ctx->data;
	struct rule *rule = NULL;

	if (frame + 1 > (struct frame *)(long)ctx->data_end)
		return XDP_DROP;
	if (frame->type == __builtin_bswap16(0x0800))
		rule = bpf_map_lookup_elem(&blocked, frame->from);
	if (!rule) {
		passed++;
		return XDP_PASS;
	}
	rule->hits++;
	if (verbose)
		bpf_trace_printk(message, sizeof(message), frame->from);
	return XDP_DROP;
}
