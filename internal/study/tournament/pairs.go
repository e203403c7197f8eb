package tournament

import "github.com/jointlot/jointlot/internal/study"

// Row is one pair of strategies over all items and runs. A figure is nil if
// nothing defines it, and so is an interval with only one run.
type Row struct {
	BuyerStrategy     string   `json:"buyer_strategy"`
	VendorStrategy    string   `json:"vendor_strategy"`
	Negotiations      int      `json:"negotiations"`
	AgreementRate     *float64 `json:"agreement_rate"`
	AgreementRateCI95 *float64 `json:"agreement_rate_ci95"`
	Efficiency        *float64 `json:"efficiency"`
	EfficiencyCI95    *float64 `json:"efficiency_ci95"`
	BuyerShare        *float64 `json:"buyer_share"`
	VendorShare       *float64 `json:"vendor_share"`
	BuyerShareCI95    *float64 `json:"buyer_share_ci95"`
	MeanRounds        *float64 `json:"mean_rounds"`
	MeanRoundsCI95    *float64 `json:"mean_rounds_ci95"`
	SplitDistance     *float64 `json:"split_distance"`
	SplitDistanceCI95 *float64 `json:"split_distance_ci95"`
	Forfeits          int      `json:"forfeits"`
}

// pairing gathers one pair's runs.
type pairing struct {
	played, forfeits                                int
	deals, efficiency, buyerShare, distance, rounds study.Ratio
}

func (p *pairing) add(run *tally) {
	p.played += int(run.played)
	p.forfeits += int(run.forfeits[0] + run.forfeits[1])
	p.deals.Add(run.deals, run.played)
	p.efficiency.Add(run.efficiency, run.played)
	p.buyerShare.Add(run.buyerShare, run.shared)
	p.distance.Add(run.distance, run.shared)
	p.rounds.Add(run.rounds, run.played)
}

func (p *pairing) row(buyer, vendor string) Row {
	row := Row{
		BuyerStrategy: buyer, VendorStrategy: vendor, Negotiations: p.played, Forfeits: p.forfeits,
		AgreementRate: p.deals.Mean(), AgreementRateCI95: p.deals.CI95(),
		Efficiency: p.efficiency.Mean(), EfficiencyCI95: p.efficiency.CI95(),
		BuyerShare: p.buyerShare.Mean(), BuyerShareCI95: p.buyerShare.CI95(),
		MeanRounds: p.rounds.Mean(), MeanRoundsCI95: p.rounds.CI95(),
		SplitDistance: p.distance.Mean(), SplitDistanceCI95: p.distance.CI95(),
	}
	if row.BuyerShare != nil {
		row.VendorShare = new(1 - *row.BuyerShare)
	}
	return row
}
