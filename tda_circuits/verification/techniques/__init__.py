"""Methods of proof. They follow any recorded gates, and know nothing of cliques."""
