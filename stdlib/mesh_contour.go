package stdlib

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ritzfem/ritz/interp"
	"github.com/ritzfem/ritz/interp/value"
	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/mesh/contour"
)

type isolineArgs struct {
	Mesh      *mesh.Mesh        `arg:"Th"`
	Function  interp.Formula    `arg:"u" help:"taken as linear between the vertices"`
	Level     float64           `named:"iso" help:"the level (0)"`
	Close     int               `named:"close" help:"follow the boundary where u is above the level (1), below it (-1), or not at all (0)"`
	Smoothing float64           `named:"smoothing" help:"a curve of n segments is smoothed smoothing*n^ratio times (0)"`
	Ratio     float64           `named:"ratio" help:"see smoothing (1)"`
	Eps       float64           `named:"eps" help:"values this near the level, relative to the variation of u nearby, are on it (1e-10)"`
	BeginEnd  *value.Array[int] `named:"beginend" help:"receives, for each curve, its first point and one past its last"`
	File      string            `named:"file" help:"a file to which x, y and the number of the curve are written"`
}

type isolineTableArgs struct {
	isolineArgs
	Points *value.Table[float64] `arg:"xy" help:"receives rows of x, y and the length along the curve"`
}

type isolineArraysArgs struct {
	isolineArgs
	X *value.Array[float64] `arg:"xs" help:"receives the x of the points"`
	Y *value.Array[float64] `arg:"ys" help:"receives their y"`
}

type distanceArgs struct {
	Mesh     interp.AnyMesh        `arg:"Th"`
	Function interp.Formula        `arg:"u"`
	Distance *value.Array[float64] `arg:"d" help:"receives the distance at each vertex, with the sign of u"`
	Limit    float64               `named:"distmax" help:"greater distances are cut to this"`
}

type basinArgs struct {
	Mesh   *mesh.Mesh            `arg:"Th"`
	Values []float64             `arg:"u" help:"a value for each vertex"`
	Basins *value.Array[float64] `arg:"basin" help:"receives, for each triangle, the index of its minimum"`
	Depth  float64               `named:"eps" help:"minima no deeper than this are merged into a neighbour"`
	Convex int                   `named:"convex" help:"reported and ignored"`
}

func contourBuiltins(env *Env) []interp.Builtin {
	const help = "Finds the level lines of a function, longest first and with the higher values on their left, and returns their number."
	defaults := isolineArgs{Close: 1, Ratio: 1, Eps: 1e-10}
	return []interp.Builtin{
		interp.Plugin("isoline", "Level lines: isoline, Curve, Area and findalllocalmin."),
		interp.Plugin("distance", "distance is built in."),
		interp.Define("isoline", help, isolineTableArgs{isolineArgs: defaults}, func(call *interp.Call, a isolineTableArgs) (int, error) {
			curves, err := a.trace(env, call)
			if err != nil {
				return 0, err
			}
			return len(curves), a.Points.Replace(curveTable(curves...))
		}),
		interp.Define("isoline", help, isolineArraysArgs{isolineArgs: defaults}, func(call *interp.Call, a isolineArraysArgs) (int, error) {
			curves, err := a.trace(env, call)
			if err != nil {
				return 0, err
			}
			var xs, ys []float64
			for _, p := range slices.Concat(curves...) {
				xs, ys = append(xs, p[0]), append(ys, p[1])
			}
			return len(curves), errors.Join(a.X.Replace(xs), a.Y.Replace(ys))
		}),
		interp.Define("distance", "Computes the distance to the zero set of a function, and returns the number of vertices at distmax.",
			distanceArgs{Limit: math.MaxFloat64}, distanceToZero),
		interp.Define("findalllocalmin", "The vertices at which a P1 function has a local minimum, the lowest first.", basinArgs{}, localMinima),
	}
}

func (a *isolineArgs) trace(env *Env, call *interp.Call) ([]contour.Curve, error) {
	u, err := atVertices(call, a.Mesh, a.Function)
	if err != nil {
		return nil, err
	}
	call.Ignored("has no effect without smoothing=", map[string]bool{"ratio": a.Ratio != 1 && a.Smoothing == 0})
	closure := contour.Open
	if a.Close > 0 {
		closure = contour.CloseAbove
	} else if a.Close < 0 {
		closure = contour.CloseBelow
	}
	curves, err := contour.Isolines(a.Mesh, u[0], a.Level, a.Eps, closure)
	if err != nil {
		return nil, err
	}
	var bounds []int
	var text bytes.Buffer
	count := 0
	for i, c := range curves {
		for pass := 1.0; pass <= a.Smoothing*math.Pow(float64(len(c)-1), a.Ratio); pass++ {
			if err := call.Context().Err(); err != nil {
				return nil, err
			}
			c.Smooth()
		}
		bounds = append(bounds, count, count+len(c))
		count += len(c)
		if a.File != "" {
			for _, p := range c {
				fmt.Fprintln(&text, p[0], p[1], i+1)
			}
			text.WriteByte('\n')
		}
	}
	if a.File != "" {
		err = env.writeFile(a.File, text.Bytes())
	}
	if a.BeginEnd != nil {
		err = errors.Join(err, a.BeginEnd.Replace(bounds))
	}
	return curves, err
}

func distanceToZero(call *interp.Call, a distanceArgs) (int, error) {
	if !(a.Limit > 0) {
		return 0, fmt.Errorf("distmax must be positive, not %g", a.Limit)
	}
	u, err := atVertices(call, a.Mesh.Mesh, a.Function)
	if err != nil {
		return 0, err
	}
	d, err := contour.Distance(call.Context(), a.Mesh.Mesh, u[0], a.Limit)
	if err != nil {
		return 0, err
	}
	cut := 0
	for _, x := range d {
		if math.Abs(x) == a.Limit {
			cut++
		}
	}
	if cut > 0 && a.Limit == math.MaxFloat64 {
		call.Warnf("the function has no zero within reach of %d vertices", cut)
	}
	return cut, a.Distance.Replace(d)
}

func localMinima(call *interp.Call, a basinArgs) (*value.Array[int], error) {
	if a.Convex != 0 {
		call.Warnf("convex= is ignored: a basin holds every triangle that can be reached by climbing")
	}
	minima, basins, err := contour.Basins(a.Mesh, a.Values, a.Depth)
	if err != nil {
		return nil, err
	}
	numbers := make([]float64, len(basins))
	for k, b := range basins {
		numbers[k] = float64(b)
	}
	return value.ArrayOf(minima), a.Basins.Replace(numbers)
}
