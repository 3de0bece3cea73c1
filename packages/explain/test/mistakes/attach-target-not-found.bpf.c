#include "bpf.h"

SEC("fentry/tcp_v4_conect")
int on_connect(void *ctx)
{
	return 0;
}
