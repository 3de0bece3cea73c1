#include "bpf.h"

SEC("xdp_filter")
int filter(struct xdp_md *ctx)
{
	return XDP_PASS;
}
