// Package solver holds the mathematics of the single-vendor, single-buyer
// inventory model with random demand: cost sheets, yearly costs, the buyer's own
// plan (Independent) and the joint plan (Integrated), and the ways to split the saving.
// [SolveContract] does the same for many items at once, which may share deliveries.
//
// The model and its equation numbers are from W.A. Jauhari, I.N. Pujawan,
// S.E. Wiratno and Y. Priyandari (2011), "Integrated inventory model for single
// vendor–single buyer with probabilistic demand", International Journal of
// Operational Research 11(2), 160–178.
//
// Rates and costs are per year. [Solve] checks its input; the methods on
// [Buyer] and [Vendor] expect a sheet that has passed Validate.
package solver
