#include "bpf.h"

SEC("xdp")
int drop_short(struct xdp_md *ctx)
{
	u32 data = ctx->data, data_end = ctx->data_end;

	return data + 14 > data_end ? XDP_DROP : XDP_PASS;
}
