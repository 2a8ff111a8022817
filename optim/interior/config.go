package interior

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ritzfem/ritz/optim"
)

// ErrUnsupported reports an option that has no effect here.
var ErrUnsupported = errors.New("not supported")

// Config holds everything that Ipopt's option names can set. [Minimize] takes
// Settings and Options; the other fields are requests to the caller.
type Config struct {
	Settings optim.Settings
	Options  Options
	// Check is for [CheckDerivatives].
	Check DerivativeCheck
	// PrintLevel runs from 0, silent, to 12.
	PrintLevel int
	// Warm asks the caller to fill Options.WarmStart.
	Warm bool
	// ConstantHessian, LinearEqualities and LinearInequalities are promises
	// about the problem, for [Config.Promise].
	ConstantHessian, LinearEqualities, LinearInequalities bool
}

// NewConfig returns the default configuration.
func NewConfig() *Config {
	return &Config{Options: *DefaultOptions(), Check: DerivativeCheck{Step: 1e-6, Tol: 1e-4}}
}

// Promise marks p as quadratic, and its constraints as linear, if c says so.
func (c *Config) Promise(p *optim.Problem) {
	linear := true
	for i, lower := range p.Constraints.Lower {
		if i < len(p.Constraints.Upper) && lower == p.Constraints.Upper[i] {
			linear = linear && c.LinearEqualities
		} else {
			linear = linear && c.LinearInequalities
		}
	}
	p.Constraints.Linear = p.Constraints.Linear || linear
	p.Quadratic = p.Quadratic || c.ConstantHessian
}

// Read applies an option file: names, each followed by its value, and comments
// from # to the end of the line. It returns the options that it had to skip,
// which wrap [ErrUnsupported]; a malformed value is an error.
func (c *Config) Read(r io.Reader) (skipped []error, err error) {
	lines := bufio.NewScanner(r)
	for line := 1; lines.Scan(); line++ {
		text, _, _ := strings.Cut(lines.Text(), "#")
		for pair := range slices.Chunk(strings.Fields(text), 2) {
			if len(pair) < 2 {
				return skipped, fmt.Errorf("line %d: %s has no value", line, pair[0])
			}
			if err := c.Set(pair[0], strings.Trim(pair[1], `"`)); errors.Is(err, ErrUnsupported) {
				skipped = append(skipped, fmt.Errorf("line %d: %w", line, err))
			} else if err != nil {
				return skipped, fmt.Errorf("line %d: %w", line, err)
			}
		}
	}
	return skipped, lines.Err()
}

// Set gives a value to the option that Ipopt calls name.
func (c *Config) Set(name, value string) error {
	name, value = strings.ToLower(name), strings.ToLower(value)
	for _, r := range append(c.realOptions(), c.realRequests()...) {
		if r.name == name {
			return r.set(value)
		}
	}
	for _, r := range append(c.intOptions(), ranged[int]{"print_level", &c.PrintLevel, 0, 12}) {
		if r.name == name {
			return r.set(value)
		}
	}
	switch name {
	case "max_iter":
		if err := (ranged[int]{name, &c.Settings.MaxIter, 0, math.MaxInt}).set(value); err != nil {
			return err
		}
		if c.Settings.MaxIter == 0 {
			c.Settings.MaxIter = -1
		}
		return nil
	case "max_cpu_time", "max_wall_time":
		var seconds float64
		if err := positive(name, &seconds).set(value); err != nil {
			return err
		}
		const century = 3e9 // seconds; a Duration holds little more
		c.Settings.MaxTime = max(1, time.Duration(min(seconds, century)*float64(time.Second)))
		return nil
	}
	return c.setChoice(name, value)
}

func (c *Config) setChoice(name, value string) error {
	o := &c.Options
	yes, no := map[string]bool{"no": false, "yes": true}, map[string]bool{"no": true, "yes": false}
	switch name {
	case "mu_strategy":
		return choose(&o.Barrier, name, value, map[string]Barrier{"adaptive": Adaptive, "monotone": Monotone})
	case "fixed_variable_treatment":
		return choose(&o.Fixed, name, value,
			map[string]Fixed{"make_parameter": Eliminate, "make_constraint": Constrain, "relax_bounds": Relax})
	case "hessian_approximation":
		return choose(&o.LimitedMemory, name, value, map[string]bool{"exact": false, "limited-memory": true})
	case "nlp_scaling_method":
		return choose(&o.unscaled, name, value, map[string]bool{"none": true, "gradient-based": false})
	case "derivative_test":
		return choose(&c.Check.Orders, name, value, map[string]Orders{
			"none": 0, "first-order": First, "second-order": First | Second, "only-second-order": Second,
		})
	case "accept_every_trial_step":
		return choose(&o.LineSearch, name, value, no)
	case "mehrotra_algorithm":
		return choose(&o.PredictorCorrector, name, value, yes)
	case "honor_original_bounds":
		return choose(&o.HonorBounds, name, value, yes)
	case "warm_start_init_point":
		return choose(&c.Warm, name, value, yes)
	case "hessian_constant":
		return choose(&c.ConstantHessian, name, value, yes)
	case "jac_c_constant":
		return choose(&c.LinearEqualities, name, value, yes)
	case "jac_d_constant":
		return choose(&c.LinearInequalities, name, value, yes)
	}
	return fmt.Errorf("option %s is unknown or %w", name, ErrUnsupported)
}

func choose[T comparable](dst *T, name, value string, choices map[string]T) error {
	v, ok := choices[value]
	if !ok {
		names := make([]string, 0, len(choices))
		for choice := range choices {
			names = append(names, choice)
		}
		slices.Sort(names)
		return fmt.Errorf("%s is %q; it must be one of %s", name, value, strings.Join(names, ", "))
	}
	*dst = v
	return nil
}

// ranged is a numeric option that must lie in [low, high].
type ranged[T int | float64] struct {
	name      string
	value     *T
	low, high T
}

// aboveZero stands for an open lower end at zero.
const aboveZero = math.SmallestNonzeroFloat64

func positive(name string, value *float64) ranged[float64] {
	return ranged[float64]{name, value, aboveZero, math.MaxFloat64}
}

func (r ranged[T]) check(v T) error {
	switch {
	case v >= r.low && v <= r.high:
		return nil
	case v > r.high:
		return fmt.Errorf("%s is %v; it must be at most %v", r.name, v, r.high)
	case float64(r.low) == aboveZero:
		return fmt.Errorf("%s is %v; it must be positive", r.name, v)
	}
	return fmt.Errorf("%s is %v; it must be at least %v", r.name, v, r.low)
}

func (r ranged[T]) set(text string) error {
	// Option files may write exponents as Fortran does: 1d-8.
	v, err := strconv.ParseFloat(strings.Replace(text, "d", "e", 1), 64)
	if err != nil || float64(T(v)) != v {
		return fmt.Errorf("%q is not a valid number for %s", text, r.name)
	}
	if err := r.check(T(v)); err != nil {
		return err
	}
	*r.value = T(v)
	return nil
}

func (c *Config) realRequests() []ranged[float64] {
	return []ranged[float64]{
		positive("tol", &c.Settings.GradTol),
		positive("derivative_test_perturbation", &c.Check.Step),
		positive("derivative_test_tol", &c.Check.Tol),
	}
}

func (c *Config) realOptions() []ranged[float64] {
	o := &c.Options
	return []ranged[float64]{
		positive("dual_inf_tol", &o.Required.Dual),
		positive("constr_viol_tol", &o.Required.Violation),
		positive("compl_inf_tol", &o.Required.Complementarity),
		positive("acceptable_tol", &o.AcceptableTol),
		positive("acceptable_dual_inf_tol", &o.Acceptable.Dual),
		positive("acceptable_constr_viol_tol", &o.Acceptable.Violation),
		positive("acceptable_compl_inf_tol", &o.Acceptable.Complementarity),
		positive("diverging_iterates_tol", &o.DivergedAt),
		positive("mu_init", &o.MuInit),
		positive("mu_min", &o.MuMin),
		positive("mu_max", &o.MuMax),
		{"mu_linear_decrease_factor", &o.MuFactor, aboveZero, 0.999},
		{"mu_superlinear_decrease_power", &o.MuPower, 1, 2},
		positive("barrier_tol_factor", &o.BarrierTol),
		{"pivtol", &o.PivotTol, 0, 1},
		{"mumps_pivtol", &o.PivotTol, 0, 1},
		{"obj_scaling_factor", &o.ObjectiveScale, -math.MaxFloat64, math.MaxFloat64},
		{"nlp_scaling_max_gradient", &o.MaxGradient, aboveZero, math.Inf(1)},
		{"bound_relax_factor", &o.BoundRelax, 0, math.MaxFloat64},
		positive("bound_push", &o.Push.Abs),
		{"bound_frac", &o.Push.Frac, aboveZero, 0.5},
		positive("bound_mult_init_val", &o.BoundMultiplier),
		{"constr_mult_init_max", &o.MaxMultiplier, 0, math.MaxFloat64},
		positive("warm_start_bound_push", &o.WarmPush.Abs),
		{"warm_start_bound_frac", &o.WarmPush.Frac, aboveZero, 0.5},
		positive("warm_start_mult_bound_push", &o.WarmMultiplier),
	}
}

func (c *Config) intOptions() []ranged[int] {
	o := &c.Options
	return []ranged[int]{
		{"acceptable_iter", &o.AcceptableIter, 0, math.MaxInt},
		{"max_soc", &o.MaxSOC, 0, math.MaxInt},
		{"watchdog_shortened_iter_trigger", &o.WatchdogTrigger, 0, math.MaxInt},
		{"watchdog_trial_iter_max", &o.WatchdogSteps, 1, math.MaxInt},
		{"limited_memory_max_history", &o.History, 0, 1000},
	}
}
