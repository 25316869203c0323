"""Complete search, with the strategies of Quimper's lecture Les stratégies de recherche."""
