package send

type turn struct {
	key, end instant
	feed     feed
}

// turns is a heap with the least key first. Package heap would allocate for each packet, and
// make a call for each comparison.
type turns []turn

func (h *turns) push(t turn) {
	*h = append(*h, t)
	all, i := *h, len(*h)-1
	for i > 0 && t.key < all[(i-1)/2].key {
		all[i] = all[(i-1)/2]
		i = (i - 1) / 2
	}
	all[i] = t
}

func (h *turns) pop() turn {
	all, n := *h, len(*h)-1
	first, last := all[0], all[n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && all[child+1].key < all[child].key {
			child++
		}
		if last.key <= all[child].key {
			break
		}
		all[i] = all[child]
		i = child
	}
	all[i] = last
	*h = all[:n]
	return first
}
