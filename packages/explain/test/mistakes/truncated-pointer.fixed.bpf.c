#include "bpf.h"

SEC("xdp")
int drop_short(struct xdp_md *ctx)
{
	void *data = (void *)(long)ctx->data, *data_end = (void *)(long)ctx->data_end;

	return data + 14 > data_end ? XDP_DROP : XDP_PASS;
}
