package scale

import (
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ritzfem/ritz/optim"
)

// Few is the number of unknowns up to which a method with gradients gives each a
// scale of its own. More are taken as fields.
const Few = 12

// Singly puts each of n unknowns in a group of its own.
func Singly(n int) [][]int {
	groups := make([][]int, n)
	for i := range groups {
		groups[i] = []int{i}
	}
	return groups
}

// Boxed reports whether bounds give the scale of every unknown: all are finite,
// and none is so wide beside x that it may stand for no bound.
func Boxed(x, lower, upper []float64) bool {
	size, width := 0.0, 0.0
	for i, v := range x {
		size, width = max(size, math.Abs(v)), max(width, upper[i]-lower[i])
	}
	return width <= 1e3*size
}

// Fields groups many unknowns so that those of different units are apart: by the
// widths of their bounds, or else by how the gradient, which is grad at x, answers
// two small random moves. It leaves [Few] unknowns single.
func Fields(x, grad, lower, upper []float64, gradient func(x []float64) ([]float64, error)) ([][]int, error) {
	if len(x) <= Few {
		return Singly(len(x)), nil
	}
	keys := make([]float64, len(x))
	if Boxed(x, lower, upper) {
		for i := range keys {
			keys[i] = upper[i] - lower[i]
		}
		return bands(keys, 10), nil
	}
	moves := magnitudes(x)
	random := rand.New(rand.NewPCG(1, 2))
	for factor, found := 1e-3, 0; found < 2 && factor > 1e-30; {
		y := slices.Clone(x)
		for i := range y {
			y[i] = min(max(y[i]+factor*moves[i]*(2*random.Float64()-1), lower[i]), upper[i])
		}
		g, err := gradient(y)
		if errors.Is(err, optim.ErrUndefined) {
			factor /= 1e4
			continue
		}
		if err != nil {
			return nil, err
		}
		for i := range keys {
			keys[i] = max(keys[i], math.Abs(g[i]-grad[i])/(factor*moves[i]))
		}
		found++
	}
	for i, key := range keys {
		if key == 0 {
			keys[i] = math.Abs(grad[i]) / moves[i]
		}
	}
	return bands(keys, 5), nil
}

// magnitudes returns for each unknown the largest of those within a factor of about
// 1000. One at 0 takes the largest of all, or 1.
func magnitudes(x []float64) []float64 {
	sizes, common := make([]float64, len(x)), 0.0
	for i, v := range x {
		sizes[i], common = math.Abs(v), max(common, math.Abs(v))
	}
	if common == 0 {
		common = 1
	}
	for _, members := range bands(sizes, 10) {
		largest := 0.0
		for _, i := range members {
			largest = max(largest, sizes[i])
		}
		if largest == 0 {
			largest = common
		}
		for _, i := range members {
			sizes[i] = largest
		}
	}
	return sizes
}

// bands groups the indices of keys that lie within so many powers of two, from the
// largest down. The zeros come last, by themselves.
func bands(keys []float64, bits int) (groups [][]int) {
	const last = 32
	top := slices.Max(keys)
	byBand := map[int][]int{}
	for i, key := range keys {
		band := last + 1
		if key > 0 {
			band = min((math.Ilogb(top)-math.Ilogb(key))/bits, last)
		}
		byBand[band] = append(byBand[band], i)
	}
	for _, band := range slices.Sorted(maps.Keys(byBand)) {
		groups = append(groups, byBand[band])
	}
	return groups
}

// Share gives the members of each field one step, the longest founded one. Single
// values of a field say little, so fields within a thousandth of each other share it too.
func Share(steps []float64, founded []bool, fields [][]int) {
	if len(steps) <= Few {
		return
	}
	longest := func(members []int) (step float64) {
		for _, i := range members {
			if founded[i] {
				step = max(step, steps[i])
			}
		}
		return step
	}
	common := longest(slices.Concat(fields...))
	for _, members := range fields {
		step := longest(members)
		known := step > 0
		if common == 0 {
			step = 1
		} else if !known || step > common/1e3 {
			step = common
		}
		for _, i := range members {
			steps[i], founded[i] = step, known
		}
	}
}
