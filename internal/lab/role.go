package lab

import (
	"fmt"
	"math"

	"github.com/jointlot/jointlot/agent"
	"github.com/jointlot/jointlot/internal/lab/classroom"
	"github.com/jointlot/jointlot/internal/report/number"
	"github.com/jointlot/jointlot/protocol"
)

// roleSheet tells a student what to do. It is made from their own costs alone.
type roleSheet struct{ Who, Want, Why, FirstMove string }

// newRoleSheet takes no situation while the coordinator waits for reports.
func newRoleSheet(student *classroom.Student, s *agent.Situation) roleSheet {
	demand := number.Quantity(student.Demand)
	sheet := roleSheet{
		Who: "You run a shop that sells " + demand + " units a year. You choose how many come in each shipment. " +
			"Small shipments mean many orders, and large ones much stock.",
		Want: "The largest gain for yourself: the vendor's payment, less what another size adds to your cost.",
		Why: "The vendor has setups, deliveries and stock of its own, which your choice ignores. Another size " +
			"may save it more than it costs you. Then it can pay you to change, and you both gain.",
	}
	if student.Role == protocol.Vendor {
		sheet = roleSheet{
			Who: "You supply a shop with " + demand + " units a year. The buyer chooses how many go in each " +
				"shipment, and you bear the setups and the stock that follow.",
			Want: "The largest gain for yourself: what another size saves you, less what you pay the buyer.",
			Why: "The buyer has picked the size that is cheapest for itself, and will not change for nothing. " +
				"Another size may save you more than it costs the buyer. Then you can pay for the change, " +
				"and you both gain.",
		}
	}
	sheet.Want += " With no deal you gain nothing."
	switch {
	case student.Kind == classroom.Reports:
		sheet.FirstMove = "Report your costs. The coordinator believes both reports, picks the size that is best by " +
			"them, and splits that saving equally. You may lie, and so may your partner. Your gain is counted " +
			"by your true costs, and the debrief shows every report."
		if student.Role == protocol.Vendor {
			sheet.FirstMove += " Beware: your page measures your gain from the size that the buyer only claims to want."
		}
	case s == nil:
	case student.Kind == classroom.Mediated:
		proposal := s.View.Rounds[0].Terms[0]
		even, _ := s.TermsFor(proposal.ShipmentSize, 0)
		sheet.FirstMove = fmt.Sprintf("The coordinator has fixed shipments of %s, and proposes a payment of %s. "+
			"You break even at %s. Accept, or name another payment, which your partner may refuse.",
			number.Quantity(proposal.ShipmentSize), number.Money(proposal.SidePayment.Amount()),
			number.Money(even.SidePayment.Amount()))
	default:
		sheet.FirstMove = firstOffer(s)
	}
	return sheet
}

// firstOffer works one example through, at a round size near the buyer's own.
func firstOffer(s *agent.Situation) string {
	for _, factor := range []float64{1.5, 0.75, 2, 1.2, 0.5, 3} {
		size := s.View.Shipping.Nearest(math.Ceil(factor * s.BaselineSize))
		cost, allowed := s.Cost(size)
		rise := cost - s.IndependentCost
		switch {
		case !allowed:
		case s.Role == protocol.Buyer && rise >= 0.01:
			return fmt.Sprintf("You begin. Shipments of %s, say, would add %s a year to your cost. "+
				"Ask for %s, and you gain %[2]s. Then try other sizes: only the vendor knows which it values most.",
				number.Quantity(size), number.Money(rise), number.Money(2*math.Round(100*rise)/100))
		case s.Role == protocol.Vendor && rise <= -0.02:
			return fmt.Sprintf("The buyer begins. Shipments of %s, say, would save you %s a year. Offer half of that, "+
				"and you keep the rest. Then try other sizes: only the buyer knows what each costs it.",
				number.Quantity(size), number.Money(-rise))
		}
	}
	return "The buyer begins. Pick a size on your curve and type it in, to see the payment at which you break even."
}
