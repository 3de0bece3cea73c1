#include "bpf.h"

struct tcp_congestion_ops {
	void (*init)(void *sk);
	char name[16];
};

SEC("struct_ops")
void start(void *ctx)
{
}

SEC(".struct_ops")
struct tcp_congestion_ops example = {
	.init = start,
	.name = "example",
};
