package stdlib

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ritzfem/ritz/interp"
	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/optim/cmaes"
	"github.com/ritzfem/ritz/optim/genetic"
)

type cmaesArgs struct {
	searchArgs
	Seed       interp.Optional[int]     `named:"seed" help:"the random seed; without it each call of a script draws differently, and alike in every run"`
	StdDev     interp.Optional[float64] `named:"initialStdDev" help:"the first spread of every unknown; by default 0.3 of the size of each"`
	StdDevs    []float64                `named:"initialStdDevs" help:"the first spread of each unknown"`
	Population int                      `named:"popsize" help:"samples in a generation (4 + 3 log n)"`
	TolFun     interp.Optional[float64] `named:"stopTolFun" help:"stop when recent values of J differ by less; without it, when the spread is 1e-8 of X"`
	TolFunHist float64                  `named:"stopTolFunHist" help:"stop when the best values of recent generations differ by less"`
	TolX       float64                  `named:"stopTolX" help:"stop when the spread of every unknown is less"`
	MaxGrowth  float64                  `named:"stopTolUpXFactor,stopTolXFactor" help:"stop when the spread has grown by this factor"`
	MaxEval    int                      `named:"stopMaxFunEval" help:"the most evaluations of J (900 (n+3)^2)"`
	MaxIter    interp.Optional[int]     `named:"stopMaxIter" help:"the most generations"`
	File       string                   `named:"paramFile" help:"a file of settings, which overrides these"`
}

type geneticArgs struct {
	searchArgs
	Seed        interp.Optional[int] `named:"seed" help:"the random seed; without it each call of a script draws differently, and alike in every run"`
	Population  int                  `named:"popsize" help:"the number of individuals (40 + 10 n)"`
	Generations interp.Optional[int] `named:"generations" help:"the most generations (500)"`
}

func cmaesDefaults() cmaesArgs { return cmaesArgs{MaxGrowth: 1e3} }

func evolutionBuiltins(env *Env) []interp.Builtin {
	var seeds seedSequence
	return []interp.Builtin{
		interp.Plugin("ff-cmaes", "cmaes is built in."),
		interp.Define("cmaes", "Minimises J without derivatives by the CMA evolution strategy. Returns the least value.", cmaesDefaults(),
			func(call *interp.Call, a cmaesArgs) (float64, error) {
				return a.minimize(env, call, "cmaes", seeds.next(a.Seed), nil)
			}),
		interp.Define("genetic", "Minimises J between lb and ub by a genetic algorithm. Returns the least value.", geneticArgs{},
			func(call *interp.Call, a geneticArgs) (float64, error) {
				o := genetic.Options{Seed: seeds.next(a.Seed), Population: a.Population}
				s := optim.Settings{MaxIter: iterationLimit(a.Generations)}
				p, err := a.problem(call, "genetic")
				if err != nil {
					return 0, err
				}
				return a.search(env, call, "genetic", withOptions(genetic.Minimize, o), p, s)
			}),
	}
}

// minimize runs the strategy for the builtin called name. batch, if set,
// evaluates each generation in place of J.
func (a cmaesArgs) minimize(env *Env, call *interp.Call, name string, seed uint64, batch func([]float64, [][]float64) error) (float64, error) {
	n := a.X.Len()
	if a.StdDev.Set && !(a.StdDev.Value > 0) {
		return 0, fmt.Errorf("%s: initialStdDev is %g; it must be positive", name, a.StdDev.Value)
	}
	s := optim.Settings{MaxIter: iterationLimit(a.MaxIter), MaxEval: a.MaxEval, FuncTolAbs: a.TolFun.Value}
	if s.MaxEval <= 0 {
		s.MaxEval = 900 * (n + 3) * (n + 3)
	}
	if a.TolX > 0 {
		s.StepTolAbs = slices.Repeat([]float64{a.TolX}, n)
	}
	o := cmaes.Options{
		Seed: seed, Population: a.Population, StdDev: a.StdDev.Value, StdDevs: slices.Clone(a.StdDevs),
		HistoryTol: a.TolFunHist, MaxGrowth: cmp.Or(max(a.MaxGrowth, 0), math.Inf(1)),
	}
	if !a.TolFun.Set && a.TolX <= 0 {
		o.Resolution = 1e-8
	}
	if a.File != "" {
		text, err := env.readText(a.File)
		if err != nil {
			return 0, fmt.Errorf("%s: %w", name, err)
		}
		skipped, err := cmaes.ParseSettings(text, n, &s, &o)
		if err != nil {
			return 0, fmt.Errorf("%s: %s: %w", name, a.File, err)
		}
		if len(skipped) > 0 {
			call.Warnf("%s: these settings are not used: %s", a.File, strings.Join(skipped, ", "))
		}
	}
	p, err := a.problem(call, name)
	if err != nil {
		return 0, err
	}
	p.Batch = batch
	return a.search(env, call, name, withOptions(cmaes.Minimize, o), p, s)
}
