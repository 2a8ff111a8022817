package optim

import "strconv"

// Result is the outcome of a run.
type Result struct {
	Status Status
	X      []float64
	F      float64
	// Infeasibility and Optimality are as in [Progress]: the first at X, and the
	// second as last measured, which is 0 if the method has not measured it.
	Infeasibility, Optimality float64
	// Multipliers are set by the methods that compute them.
	Multipliers Multipliers
	// Saddle is true if X is stationary, but the method has seen lower points beside it.
	Saddle bool

	Iterations                      int
	FuncEvals, GradEvals, HessEvals int
	Factorizations                  int
}

// Multipliers satisfy ∇f + Σ Constraints[i]·∇cᵢ − Lower + Upper = 0 at a
// solution, with Lower and Upper ≥ 0. So the multiplier of a constraint is
// positive at its upper bound and negative at its lower one.
type Multipliers struct {
	Constraints, Lower, Upper []float64
}

// Status says why a run ended.
type Status int

// The reasons for which a run ends.
const (
	Interrupted     Status = iota // by the error returned with the Result
	Converged                     // the method's own optimality test holds
	Acceptable                    // only a looser optimality test holds
	TargetReached                 // Settings.Target
	SmallChange                   // Settings.FuncTolAbs or FuncTolRel
	SmallStep                     // Settings.StepTolAbs or StepTolRel
	IterationLimit                // Settings.MaxIter
	EvaluationLimit               // Settings.MaxEval
	TimeLimit                     // Settings.MaxTime
	Stalled                       // no step makes progress
	Infeasible                    // X locally minimises a violation that is not zero
	NoFeasibleStep                // the search for a less infeasible point broke down
	Diverged                      // the iterates grow without bound
	Singular                      // the equations of a step cannot be solved
)

// Success reports whether the run met an optimality test or a tolerance that
// the caller asked for.
func (s Status) Success() bool { return Converged <= s && s <= SmallStep }

func (s Status) String() string {
	names := [...]string{
		Interrupted:     "interrupted",
		Converged:       "converged",
		Acceptable:      "converged to the acceptable tolerance only",
		TargetReached:   "reached the target value",
		SmallChange:     "the objective has stopped changing",
		SmallStep:       "the point has stopped moving",
		IterationLimit:  "reached the iteration limit",
		EvaluationLimit: "reached the evaluation limit",
		TimeLimit:       "reached the time limit",
		Stalled:         "no step makes progress",
		Infeasible:      "the constraints are locally infeasible",
		NoFeasibleStep:  "no step reduces the infeasibility",
		Diverged:        "the iterates diverge",
		Singular:        "the equations of the step are singular",
	}
	if s < 0 || int(s) >= len(names) {
		return "status " + strconv.Itoa(int(s))
	}
	return names[s]
}
