package scale

import (
	"math"
	"slices"
)

// Scales are what probing found.
type Scales struct {
	// Steps has an entry for each unknown.
	Steps []float64
	// Sizes holds the largest change of each function over the step of one group, or 0.
	Sizes []float64
}

const (
	// A step stands if the changes over it are within a factor of the level of the
	// others, which is wider for a founded one.
	wideBand, narrowBand = 1e3, 30
	// stride limits one change of a step, and mostProbes the cost of a group.
	stride     = 1e4
	mostProbes = 16
)

// A group is unknowns whose steps change together.
type group struct {
	probe
	members []int
	// founded says that the steps rest on more than the choice of units.
	founded bool
	// longest is the factor beyond which the steps are too long for the bounds.
	longest float64
	probes  int
	// inert marks unknowns on which no function depends here.
	inert bool
}

// band is narrow for fields too, which a method cannot tell apart by itself.
func (v *survey) band(g *group) float64 {
	if g.founded && (len(v.steps) <= Few || v.Slopes == nil || len(v.Values) > 1) {
		return wideBand
	}
	return narrowBand
}

type survey struct {
	*Site
	steps  []float64
	groups []*group
	// sought says that seekDrop has found a fall.
	sought bool
}

// Measure corrects steps that are far off. It lengthens those over which nothing
// happens, and then evens out the changes that the groups cause. An unknown that is
// in no group keeps its step. With slopes it needs one evaluation for each group
// whose step stands, and without them two.
func (s *Site) Measure(steps []float64, founded []bool, groups [][]int) (Scales, error) {
	v := survey{Site: s, steps: steps}
	for _, members := range groups {
		g := &group{members: members, founded: founded[members[0]]}
		for _, i := range members {
			g.longest = max(g.longest, (s.Upper[i]-s.Lower[i])/4/steps[i])
		}
		if err := v.begin(g); err != nil {
			return Scales{}, err
		}
		if g.defined() {
			v.groups = append(v.groups, g)
		}
	}
	if err := v.balance(); err != nil {
		return Scales{}, err
	}
	found := Scales{Steps: slices.Clone(steps), Sizes: make([]float64, len(s.Values))}
	// Probes that had to be cut to find a fall are about as long as the way down,
	// and a step of many times that might leap a barrier.
	reach := s.Reach
	if v.sought {
		reach = 1
	}
	for _, g := range v.groups {
		for _, i := range g.members {
			found.Steps[i] *= g.factor * s.Reach / reach
		}
		for k := range found.Sizes {
			if s.visible(g.probe, k) {
				found.Sizes[k] = max(found.Sizes[k], (g.linear[k]+g.curved[k]/reach)/reach)
			}
		}
	}
	return found, nil
}

func (v *survey) try(g *group, factor float64) (probe, error) {
	g.probes++
	return v.probe(g.members, v.steps, factor)
}

// begin finds a probe at which the functions are defined, and which is long enough.
func (v *survey) begin(g *group) (err error) {
	for factor := 1.0; !g.defined(); factor /= 100 {
		if g.probes == mostProbes {
			return nil
		}
		if g.probe, err = v.try(g, factor); err != nil {
			return err
		}
	}
	if g.factor < 1 {
		g.longest = 100 * g.factor
	}
	if v.Slopes == nil {
		if err := v.leavePlateau(g); err != nil {
			return err
		}
	}
	return v.lengthen(g)
}

// leavePlateau shortens a step that ends on a plateau of the objective on either
// side, as that of a peak's place does if the peak is narrow. A shorter one then changes as much.
func (v *survey) leavePlateau(g *group) error {
	if !v.visible(g.probe, 0) || g.curved[0] < 30*g.linear[0] {
		return nil
	}
	for g.probes < mostProbes/2 {
		next, err := v.try(g, g.factor/16)
		if err != nil || !next.defined() || next.change(0) < g.change(0)/8 {
			return err
		}
		g.longest, g.probe = g.factor/4, next
	}
	return nil
}

// lengthen extends a step until the functions respond to it. One to which they
// never do stays as it is.
func (v *survey) lengthen(g *group) error {
	// A step that has no effect may have none however long it is, and is tried less far.
	const farthest = 1e40
	first, farthestFlat := g.probe, 1e24*g.factor
	if g.founded {
		farthestFlat = max(1e8*g.factor, slices.Max(v.steps)/v.steps[g.members[0]]) // a start may be a rounded 0
	} else if v.Slopes != nil && g.linear[0] > 0 {
		farthestFlat = farthest
	}
	for g.probes < mostProbes && 2*g.factor < min(g.longest, farthest) {
		response, flat := v.response(g.probe)/v.Reach, v.flat(g.probe)
		if response >= 0.01 || g.cut && !flat || flat && g.factor >= farthestFlat {
			break
		}
		next, err := v.try(g, min(g.factor*min(0.2/response, stride), g.longest))
		if err != nil {
			return err
		}
		if next.defined() {
			g.probe, g.founded = next, g.founded && !flat
		} else {
			g.longest = math.Sqrt(g.factor * next.factor)
		}
	}
	if v.flat(g.probe) {
		g.probe, g.inert = first, true
	} else if g.factor >= farthest/2 && v.response(g.probe) == 0 {
		g.probe = first
	}
	return nil
}

// foundedLevels returns the change in each function that the founded steps suggest.
func (v *survey) foundedLevels() []float64 {
	levels := make([]float64, len(v.Values))
	for k := range levels {
		logs, count := 0.0, 0.0
		for _, g := range v.groups {
			if g.founded && v.visible(g.probe, k) {
				levels[k], logs, count = max(levels[k], g.change(k)), logs+math.Log(g.change(k)), count+1
			}
		}
		// With constraints, an unknown may well matter in one function alone.
		if len(levels) == 1 && count > 0 {
			levels[k] = math.Exp(logs / count)
		}
		if k > 0 {
			levels[k] = max(levels[k], v.Reach*math.Abs(v.Values[k]))
		}
	}
	return levels
}

// excess returns the largest ratio of a probe's changes to their levels, or NaN
// if no level is known.
func excess(p probe, levels []float64) float64 {
	ratio := math.NaN()
	for k, level := range levels {
		if level > 0 && !(p.change(k)/level <= ratio) {
			ratio = p.change(k) / level
		}
	}
	return ratio
}

// balance brings each group's changes within the band around the levels. That of
// the objective is at least the largest fall that is seen, which no constant in it affects.
func (v *survey) balance() error {
	levels := v.foundedLevels()
	founded := levels[0]
	if err := v.shorten(levels, founded); err != nil {
		return err
	}
	if founded == 0 && v.drop() == 0 {
		if err := v.seekDrop(); err != nil {
			return err
		}
		v.sought = v.drop() > 0
		if err := v.shorten(levels, founded); err != nil {
			return err
		}
	}
	for _, g := range v.groups {
		if !g.inert && !g.cut && excess(g.probe, levels) < 1/v.band(g) {
			if err := v.raise(g, levels); err != nil {
				return err
			}
		}
	}
	return nil
}

func (v *survey) drop() (largest float64) {
	for _, g := range v.groups {
		if g.drop > noise*math.Abs(v.Values[0]) {
			largest = max(largest, g.drop)
		}
	}
	return largest
}

// shorten cuts the steps that change a function far too much, the worst first,
// since a shorter step may show a fall that raises the level.
func (v *survey) shorten(levels []float64, founded float64) error {
	for {
		levels[0] = max(founded, v.drop())
		var worst *group
		ratio := 0.0
		for _, g := range v.groups {
			if e := excess(g.probe, levels); e > max(v.band(g), ratio) && g.probes < mostProbes {
				worst, ratio = g, e
			}
		}
		if worst == nil {
			return nil
		}
		worst.founded = false
		if err := v.cutBy(worst, min(math.Sqrt(ratio), stride)); err != nil {
			return err
		}
	}
}

// cutBy shortens a step, and goes back a part of the way if that was too much.
func (v *survey) cutBy(g *group, divisor float64) error {
	next, err := v.try(g, g.factor/divisor)
	if err != nil || !next.defined() {
		g.probes = mostProbes
		return err
	}
	if v.flat(next) { // as at a jump, which a shorter step does not see
		if divisor > 30 {
			return v.cutBy(g, math.Sqrt(divisor))
		}
		g.probes = mostProbes
		return nil
	}
	g.longest, g.probe = g.factor/3, next
	if divisor < stride {
		return nil
	}
	return v.lengthen(g)
}

// seekDrop shortens steps that overshoot every fall of the objective, the worst
// first, until one shows. If none does the point is stationary, and they all stand.
func (v *survey) seekDrop() error {
	const cuts = 8
	saved := make([]group, len(v.groups))
	for j, g := range v.groups {
		saved[j] = *g
	}
	for v.drop() == 0 {
		var worst *group
		for j, g := range v.groups {
			open := g.probes < min(saved[j].probes+cuts, mostProbes) && v.visible(g.probe, 0) && g.curved[0] > g.linear[0]/4
			if open && (v.Slopes == nil || g.linear[0] > 0) && (worst == nil || g.change(0) > worst.change(0)) {
				worst = g
			}
		}
		if worst == nil {
			for j, g := range v.groups {
				*g = saved[j]
			}
			return nil
		}
		divisor := stride
		if worst.linear[0] > 0 {
			divisor = min(max(4*worst.curved[0]/worst.linear[0], 4), stride*stride)
		}
		if err := v.cutBy(worst, divisor); err != nil {
			return err
		}
	}
	return nil
}

// raise lengthens a step until its changes near the levels, or cease to grow.
func (v *survey) raise(g *group, levels []float64) error {
	for g.probes < mostProbes && 2*g.factor < g.longest {
		ratio := excess(g.probe, levels)
		if ratio > 0.1 {
			break
		}
		next, err := v.try(g, min(g.factor*min(1/math.Sqrt(ratio), stride), g.longest))
		switch {
		case err != nil:
			return err
		case !next.defined() || excess(next, levels) > narrowBand:
			g.longest = math.Sqrt(g.factor * next.factor)
		case excess(next, levels) <= 1.5*ratio:
			return nil
		default:
			g.probe = next
		}
	}
	return nil
}
