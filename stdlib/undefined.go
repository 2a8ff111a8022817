package stdlib

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ritzfem/ritz/fespace/form"
	"github.com/ritzfem/ritz/lang"
	"github.com/ritzfem/ritz/mesh"
	"github.com/ritzfem/ritz/mesh/delaunay"
	"github.com/ritzfem/ritz/mesh/tetra"
	"github.com/ritzfem/ritz/optim"
	"github.com/ritzfem/ritz/solvers/decompose"
	"github.com/ritzfem/ritz/solvers/direct"
	"github.com/ritzfem/ritz/solvers/eigen"
	"github.com/ritzfem/ritz/solvers/krylov"
)

// markUndefined lets an optimiser step back from a point where the script divides
// by zero, folds a mesh or fails in a solve. Every other error of the script ends the run.
func markUndefined(err error) error {
	if err != nil && dependsOnPoint(err) {
		return fmt.Errorf("%w: %w", optim.ErrUndefined, err)
	}
	return err
}

// dependsOnPoint reports a failure that other values of the unknowns may avoid.
func dependsOnPoint(err error) bool {
	if located, ok := errors.AsType[*lang.Error](err); ok {
		// The interpreter raises these without an error of their own.
		for _, start := range []string{"division by zero", "Newton's method ", "the residual is "} {
			if strings.HasPrefix(located.Msg, start) {
				return true
			}
		}
		return located.Cause != nil && dependsOnPoint(located.Cause)
	}
	numerical := []error{
		errDivision, optim.ErrUndefined,
		mesh.ErrInverted, mesh.ErrDegenerate, mesh.ErrOverlap, mesh.ErrNotFinite,
		delaunay.ErrCrossing, delaunay.ErrDirection, delaunay.ErrBadPoint, tetra.ErrIntersects,
		direct.ErrNotPositiveDefinite, direct.ErrOverflow, eigen.ErrNotConverged,
		decompose.ErrSingular, decompose.ErrNotDefinite, decompose.ErrNoConvergence,
	}
	return slices.ContainsFunc(numerical, func(target error) bool { return errors.Is(err, target) }) ||
		wraps[*form.DivisionError](err) || wraps[*krylov.NotConvergedError](err) ||
		wraps[*direct.InconsistentError](err) || wraps[*direct.NonFiniteError](err)
}

func wraps[E error](err error) bool {
	_, found := errors.AsType[E](err)
	return found
}
