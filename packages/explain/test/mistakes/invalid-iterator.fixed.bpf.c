#include "bpf.h"

SEC("socket")
int count(void *ctx)
{
	struct bpf_iter_num it;

	bpf_iter_num_new(&it, 0, 10);
	while (bpf_iter_num_next(&it))
		bpf_get_prandom_u32();
	bpf_iter_num_destroy(&it);
	return 0;
}
