#include "bpf.h"

char name[16];

SEC("xdp")
int who_sends(void *ctx)
{
	bpf_get_current_comm(name, sizeof(name));
	return 0;
}
