package interior

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ritzfem/ritz/optim"
)

// inertia is the state of algorithm IC (section 3.1), which adds δw·I to the
// Hessian and −δc·I to the constraint block until the KKT matrix has one
// negative eigenvalue per constraint and no zero one.
//
// The first trial differs from the paper's δw = 0, because in a nonconvex
// region that mostly wastes a factorisation or gives a step far too long. As
// in the method of Levenberg and Marquardt, δw follows the line search: it
// rises after a shortened step, and falls to zero over a few full ones.
type inertia struct {
	deltaW, deltaC float64 // of the current factorisation
	last           float64 // the latest δw > 0
	first          float64 // the next iteration's first trial
	streak         int     // successive iterations whose first trial served
	rankDeficient  int     // successive iterations that needed δc
}

// The constants of algorithm IC.
const (
	deltaWMin, deltaWInit, deltaWMax = 1e-20, 1e-4, 1e40
	deltaWShrink                     = 1.0 / 3
	deltaWGrow, deltaWFirstGrow      = 8, 100
	deltaCBar, deltaCPower           = 1e-8, 0.25
)

// findDirection factors the KKT matrix and computes s.step, step A-4.
func (s *solver) findDirection() error {
	if err := s.loadMatrix(); err != nil {
		return err
	}
	in := &s.inertia
	deltaC := deltaCBar * math.Pow(s.barrier.mu, deltaCPower)
	in.deltaW, in.deltaC = in.first, 0
	if in.rankDeficient >= 3 {
		in.deltaC = deltaC
	}
	for in.streak++; in.deltaW <= deltaWMax; {
		state, err := s.kkt.factor(s.diag, in.deltaW, in.deltaC)
		if err != nil {
			return err
		}
		if state == regular && in.deltaW > 0 {
			s.barrier.mehrotra = false
		}
		if state == regular && (s.bfgs == nil || s.kkt.addLowRank(s.bfgs)) && s.chooseDirection() {
			in.settle()
			return nil
		}
		if state != indefinite && in.deltaC == 0 && s.m > 0 {
			in.deltaC = deltaC
		} else if faintShift := 1e-14 * normInf(s.kkt.hessDiag); s.semidefinite && in.deltaW < faintShift {
			in.deltaW, in.streak = faintShift, 0
		} else {
			in.raise()
		}
	}
	*in = inertia{}
	return stuck(optim.Singular)
}

// loadMatrix gives the KKT matrix its Hessian and Jacobian, and sets s.diag to
// the rest of its diagonal: Σ of eq. (11), and the proximity term.
func (s *solver) loadMatrix() error {
	p := s.cur
	clear(s.diag)
	var hess *matrix
	if s.bfgs != nil {
		floats.ScaleTo(s.diag[:s.core], s.bfgs.sigma, s.kkt.stiffness)
	} else {
		var err error
		if hess, err = s.model.hessian(p.x, p.y); err != nil {
			return err
		}
	}
	for i, w := range s.weight {
		s.diag[i] += math.Sqrt(s.barrier.mu) * w
	}
	for k, b := range s.bounds {
		s.diag[b.index] += b.weight * p.z[k] / p.gap[k]
	}
	return s.kkt.load(hess, p.jac, s.quadratic && hess != nil)
}

// raise moves to the next trial of δw, steps IC-3 and IC-5.
func (in *inertia) raise() {
	in.streak = 0
	switch {
	case in.deltaW == 0 && in.last == 0:
		in.deltaW = deltaWInit
	case in.deltaW == 0:
		in.deltaW = max(deltaWMin, deltaWShrink*in.last)
	case in.last == 0:
		in.deltaW *= deltaWFirstGrow
	default:
		in.deltaW *= deltaWGrow
	}
}

// settle remembers a successful factorisation.
func (in *inertia) settle() {
	if in.deltaC > 0 {
		in.rankDeficient++
	} else {
		in.rankDeficient = 0
	}
	if in.deltaW > 0 {
		in.last = in.deltaW
	}
	switch {
	case in.deltaW <= deltaWMin || in.streak >= 4:
		in.first = 0
	case in.streak >= 2:
		in.first = deltaWShrink * deltaWShrink * in.deltaW
	default:
		in.first = deltaWShrink * in.deltaW
	}
}

// dampNextStep is told that only the given fraction of s.step was acceptable.
// If the problem has shown itself nonconvex, it picks the δw that would have
// shortened the step as much, but at most tenfold. Far from feasibility it
// does nothing: δw cannot shorten the part of a step that the constraints ask for.
func (s *solver) dampNextStep(fraction float64) {
	in := &s.inertia
	if in.last == 0 || s.bfgs != nil || s.cur.theta > 10*s.search.thetaMin {
		return
	}
	in.first, in.streak = in.deltaW+(1/max(fraction, 0.1)-1)*max(0, s.kkt.curvature(s.step.x)), 0
}
