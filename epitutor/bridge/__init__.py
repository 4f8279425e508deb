"""The browser's front end: the lab's and the lessons' views as HTML, for the scripts in web/."""
