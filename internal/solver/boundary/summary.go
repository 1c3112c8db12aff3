package boundary

// A Status says how far the boundary is known. Its values are those of the messages.
type Status string

// The statuses. A Tracker never gives Pending: it is for callers that publish
// before Update returns.
const (
	Complete  Status = "complete"
	Pending   Status = "pending"
	OverLimit Status = "over_limit"
	Off       Status = "off"
)

// DefaultLimit is the usual bound on the numbers of cuts and of points.
const DefaultLimit = 100_000

// A Summary describes the (d,b)-MCs of one problem.
type Summary struct {
	Status Status
	// Cuts and Count are the numbers of minimal cuts and of (d,b)-MCs. They are
	// 0, and mean nothing, unless Status is Complete.
	Cuts, Count int
	// R and PI are equations 6 and 4. Both are nil unless both are exact.
	R, PI *float64
	// Reason says why Status is not Complete, or why R and PI are missing.
	Reason string
	Work   Work
}

// Work counts what one call really did at level d.
type Work struct {
	// CutsReused kept their cached d-MCs, and CutsRecomputed were enumerated.
	// With CutsOverBudget, which Y dismissed, they make up all the cuts, unless
	// d ≥ v, where no cut is looked at.
	CutsReused, CutsRecomputed, CutsOverBudget int
	// CutsWithinBudget were cleared by Z, so that none of their points was priced.
	CutsWithinBudget int
	// Candidates came out of step 2, and Tested went through steps 6 and 7.
	Candidates, Tested int
}
