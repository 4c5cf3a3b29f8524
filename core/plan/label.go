package plan

// String returns the contender's label or, if it has none, its strategy's name and
// options, as in "grouped:groups=2,max_groups=5".
func (c Contender) String() string {
	if c.Label != "" {
		return c.Label
	}
	return defaultLabel(c.Strategy.Describe().Name, c.Options)
}
