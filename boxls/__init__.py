"""boxls"""
