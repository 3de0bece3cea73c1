#include "bpf.h"

SEC("xdp")
int filter(struct xdp_md *ctx)
{
	return XDP_PASS;
}
