// For the playground alone: it believes the cookie. A real app would read its session here.
defineStonecropUser((event) => DEMO_USERS.find(({ id }) => id === getCookie(event, DEMO_COOKIE)))
