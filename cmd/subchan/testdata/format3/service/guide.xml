<tv>Tonight: a film</tv>
