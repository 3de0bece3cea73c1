#include "bpf.h"

SEC("fentry/tcp_v4_connect")
int on_connect(void *ctx)
{
	return 0;
}
