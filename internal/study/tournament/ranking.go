package tournament

import (
	"cmp"
	"slices"

	"github.com/jointlot/jointlot/internal/report/result"
	"github.com/jointlot/jointlot/internal/study"
	"github.com/jointlot/jointlot/protocol"
)

// Standing is one strategy over all of its negotiations. Figures are nil as in [Row].
type Standing struct {
	Rank     int    `json:"rank"`
	Strategy string `json:"strategy"`
	// Role is both, unless buyers and vendors are different fields. Each is then ranked by itself.
	Role protocol.Role `json:"role"`
	// Negotiations counts one against itself twice, once in each role.
	Negotiations int `json:"negotiations"`
	// Score is the mean of its own gain ÷ the possible saving.
	Score             *float64 `json:"score"`
	ScoreCI95         *float64 `json:"score_ci95"`
	AgreementRate     *float64 `json:"agreement_rate"`
	AgreementRateCI95 *float64 `json:"agreement_rate_ci95"`
	Share             *float64 `json:"share"`
	ShareCI95         *float64 `json:"share_ci95"`
	SplitDistance     *float64 `json:"split_distance"`
	SplitDistanceCI95 *float64 `json:"split_distance_ci95"`
	Forfeits          int      `json:"forfeits"`
	// FirstForfeit gives the item and the reason.
	FirstForfeit string `json:"-"`
}

// entrant gathers one strategy's runs. Games of one run share their items, so only whole runs are independent.
type entrant struct {
	Standing
	run                           struct{ played, score, deals, shared, share, distance float64 }
	score, deals, share, distance study.Ratio
}

type ranking struct {
	entrants []*entrant
	// seated holds the entrants by name, as buyers and as vendors.
	seated [2]map[string]*entrant
}

func newRanking(buyers, vendors []string) *ranking {
	r := &ranking{}
	oneField := slices.Equal(slices.Sorted(slices.Values(buyers)), slices.Sorted(slices.Values(vendors)))
	for seat, names := range [2][]string{buyers, vendors} {
		r.seated[seat] = map[string]*entrant{}
		for _, name := range names {
			e := r.seated[0][name]
			if oneField && seat == 1 {
				e.Role = result.Both
			} else {
				e = &entrant{Standing: Standing{Strategy: name, Role: seats[seat]}}
				r.entrants = append(r.entrants, e)
			}
			r.seated[seat][name] = e
		}
	}
	return r
}

func (r *ranking) add(buyer, vendor string, played *match) {
	for seat, name := range [2]string{buyer, vendor} {
		e := r.seated[seat][name]
		e.Negotiations += int(played.played)
		e.Forfeits += int(played.forfeits[seat])
		e.FirstForfeit = cmp.Or(e.FirstForfeit, played.firstForfeit[seat])
		e.run.played += played.played
		e.run.score += played.score[seat]
		e.run.deals += played.deals
		e.run.shared += played.shared
		e.run.share += [2]float64{played.buyerShare, played.shared - played.buyerShare}[seat]
		e.run.distance += played.distance
	}
}

func (r *ranking) endRun() {
	for _, e := range r.entrants {
		e.score.Add(e.run.score, e.run.played)
		e.deals.Add(e.run.deals, e.run.played)
		e.share.Add(e.run.share, e.run.shared)
		e.distance.Add(e.run.distance, e.run.shared)
		e.run = entrant{}.run
	}
}

// standings needs a run to have ended.
func (r *ranking) standings() []Standing {
	all := make([]Standing, len(r.entrants))
	for i, e := range r.entrants {
		s := e.Standing
		s.Score, s.ScoreCI95 = e.score.Mean(), e.score.CI95()
		s.AgreementRate, s.AgreementRateCI95 = e.deals.Mean(), e.deals.CI95()
		s.Share, s.ShareCI95 = e.share.Mean(), e.share.CI95()
		s.SplitDistance, s.SplitDistanceCI95 = e.distance.Mean(), e.distance.CI95()
		s.Rank = 1
		for _, other := range r.entrants {
			// Sums in another order differ in the last digit, which breaks no tie.
			if other.Role == e.Role && *other.score.Mean() > *s.Score+1e-12 {
				s.Rank++
			}
		}
		all[i] = s
	}
	slices.SortStableFunc(all, func(a, b Standing) int { return cmp.Or(cmp.Compare(a.Role, b.Role), a.Rank-b.Rank) })
	return all
}
