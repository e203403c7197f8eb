package report

import "github.com/jointlot/jointlot/internal/study/tournament"

// TournamentColumns are the columns of a tournament's pairs.
func TournamentColumns() []Column[tournament.Row] {
	type row = tournament.Row
	number := OptionalColumn[row]
	return []Column[row]{
		{Name: "buyer_strategy", Title: "Buyer", Text: func(r *row) string { return r.BuyerStrategy }},
		{Name: "vendor_strategy", Title: "Vendor", Text: func(r *row) string { return r.VendorStrategy }},
		countColumn("negotiations", "Played", func(r *row) int { return r.Negotiations }),
		number("agreement_rate", "Agreed", Percent, func(r *row) *float64 { return r.AgreementRate }),
		number("agreement_rate_ci95", "±", Percent, func(r *row) *float64 { return r.AgreementRateCI95 }),
		number("efficiency", "Efficiency", Percent, func(r *row) *float64 { return r.Efficiency }),
		number("efficiency_ci95", "±", Percent, func(r *row) *float64 { return r.EfficiencyCI95 }),
		number("buyer_share", "Buyer's share", Percent, func(r *row) *float64 { return r.BuyerShare }),
		number("vendor_share", "Vendor's", Percent, func(r *row) *float64 { return r.VendorShare }),
		number("buyer_share_ci95", "±", Percent, func(r *row) *float64 { return r.BuyerShareCI95 }),
		number("mean_rounds", "Rounds", Quantity, func(r *row) *float64 { return r.MeanRounds }),
		number("mean_rounds_ci95", "±", Quantity, func(r *row) *float64 { return r.MeanRoundsCI95 }),
		number("split_distance", "From equal", Percent, func(r *row) *float64 { return r.SplitDistance }),
		number("split_distance_ci95", "±", Percent, func(r *row) *float64 { return r.SplitDistanceCI95 }),
		countColumn("forfeits", "Forfeits", func(r *row) int { return r.Forfeits }),
	}
}

// RankingColumns are the columns of a tournament's ranking.
func RankingColumns() []Column[tournament.Standing] {
	type row = tournament.Standing
	number := OptionalColumn[row]
	return []Column[row]{
		countColumn("rank", "Rank", func(r *row) int { return r.Rank }),
		{Name: "strategy", Title: "Strategy", Text: func(r *row) string { return r.Strategy }},
		{Name: "role", Title: "Role", Text: func(r *row) string { return string(r.Role) }},
		countColumn("negotiations", "Played", func(r *row) int { return r.Negotiations }),
		number("score", "Score", Percent, func(r *row) *float64 { return r.Score }),
		number("score_ci95", "±", Percent, func(r *row) *float64 { return r.ScoreCI95 }),
		number("agreement_rate", "Agreed", Percent, func(r *row) *float64 { return r.AgreementRate }),
		number("agreement_rate_ci95", "±", Percent, func(r *row) *float64 { return r.AgreementRateCI95 }),
		number("share", "Its share", Percent, func(r *row) *float64 { return r.Share }),
		number("share_ci95", "±", Percent, func(r *row) *float64 { return r.ShareCI95 }),
		number("split_distance", "From equal", Percent, func(r *row) *float64 { return r.SplitDistance }),
		number("split_distance_ci95", "±", Percent, func(r *row) *float64 { return r.SplitDistanceCI95 }),
		countColumn("forfeits", "Forfeits", func(r *row) int { return r.Forfeits }),
	}
}

// GameColumns are the columns of a tournament's single negotiations.
func GameColumns() []Column[tournament.Negotiation] {
	type row = tournament.Negotiation
	number := OptionalColumn[row]
	return []Column[row]{
		countColumn("run", "Run", func(r *row) int { return r.Run }),
		{Name: "item", Title: itemTitle, Text: func(r *row) string { return r.Item }},
		{Name: "buyer_strategy", Title: "Buyer", Text: func(r *row) string { return r.BuyerStrategy }},
		{Name: "vendor_strategy", Title: "Vendor", Text: func(r *row) string { return r.VendorStrategy }},
		{Name: "status", Title: "Status", Text: func(r *row) string { return string(r.Status) }},
		{Name: "cause", Title: "Cause", Text: func(r *row) string { return string(r.Cause) }},
		{Name: "forfeited_by", Title: "Forfeited by", Text: func(r *row) string { return string(r.ForfeitedBy) }},
		countColumn("rounds", "Rounds", func(r *row) int { return r.Rounds }),
		countColumn("deadline", "Deadline", func(r *row) int { return r.Deadline }),
		number("possible_saving", "Possible saving", Money, func(r *row) *float64 { return &r.PossibleSaving }),
		number("best_shipment_size", "Best size", Quantity, func(r *row) *float64 { return &r.BestSize }),
		number("shipment_size", "Size", Quantity, func(r *row) *float64 { return r.ShipmentSize }),
		number("side_payment", "Payment", Money, func(r *row) *float64 { return r.SidePayment }),
		number("buyer_gain", "Buyer gains", Money, func(r *row) *float64 { return &r.BuyerGain }),
		number("vendor_gain", "Vendor gains", Money, func(r *row) *float64 { return &r.VendorGain }),
		number("delay_cost", "Delay cost", Money, func(r *row) *float64 { return &r.DelayCost }),
		number("efficiency", "Efficiency", Percent, func(r *row) *float64 { return &r.Efficiency }),
		number("buyer_share", "Buyer's share", Percent, func(r *row) *float64 { return r.BuyerShare }),
		{Name: "reason", Title: "Reason", Text: func(r *row) string { return r.Reason }},
	}
}
