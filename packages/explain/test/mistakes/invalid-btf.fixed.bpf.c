#include "bpf.h"

struct item {
	struct bpf_list_node link;
};

struct queue {
	struct bpf_spin_lock lock;
	struct bpf_list_head items __contains(item, link);
};

SEC("tc")
int allocate(void *ctx)
{
	struct queue *queue = bpf_obj_new(struct queue);
	struct item *item = bpf_obj_new(struct item);

	if (queue)
		bpf_obj_drop(queue);
	if (item)
		bpf_obj_drop(item);
	return 0;
}
